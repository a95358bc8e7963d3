// Added to a copy of a report: works its controls as a reader would, and leaves what it saw in the page.
const errors = [];
addEventListener("error", (event) => errors.push(event.message));
addEventListener("securitypolicyviolation", (event) => errors.push(event.blockedURI));
addEventListener("load", () => {
  const all = (selector, read) => [...document.querySelectorAll(selector)].map(read);
  const text = (selector) => all(selector, (node) => node.textContent.trim());
  /** How much of its middle row and column is not white, and its commonest strong colour. */
  const picture = (canvas) => {
    const { width, height } = canvas, { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
    const counts = new Map(), spans = [0, 0];
    for (let pixel = 0; pixel < width * height; pixel++) {
      const [r, g, b] = [data[4 * pixel], data[4 * pixel + 1], data[4 * pixel + 2]], key = (r << 16) + (g << 8) + b;
      if (Math.max(r, g, b) - Math.min(r, g, b) > 40) counts.set(key, (counts.get(key) ?? 0) + 1);
      if (key === 0xffffff) continue;
      spans[0] += Math.floor(pixel / width) === height >> 1;
      spans[1] += pixel % width === width >> 1;
    }
    const [key] = [...counts].reduce((best, next) => (next[1] > best[1] ? next : best), [null, 0]);
    return { spans, colour: key && [key >> 16, (key >> 8) & 255, key & 255] };
  };
  const look = () => ({
    solid: all("#body canvas", picture)[0],
    caption: text("#caption")[0],
    outline: all("#body > svg > .solid", (path) => path.getBBox().width)[0],
    colours: all("#cracks line", (line) => line.getAttribute("stroke")),
    stresses: all("#stresses path", (path) => path.getAttribute("fill")),
    scale: text("#scale-title")[0],
    ring: all(".now", (ring) => ring.getAttribute("cx"))[0],
  });
  const set = (id, value) => {
    const control = document.getElementById(id);
    if (!control) return null;
    control.value = value;
    control.dispatchEvent(new Event("input"));
    return look();
  };
  const press = (id) => (document.getElementById(id)?.click(), look());
  /** By so many thousandths of the picture's width. */
  const drag = (right, down) => {
    const canvas = document.querySelector("#body canvas"), size = canvas?.getBoundingClientRect().width / 1000;
    for (const [kind, way] of [["pointerdown", 0], ["pointermove", size], ["pointerup", size]]) {
      canvas?.dispatchEvent(new PointerEvent(kind, { bubbles: true, clientX: way * right, clientY: way * down }));
    }
    return look();
  };
  const seen = {
    title: document.title,
    text: text("h1, h3, p, li, td, th, svg text, .bar > :first-child, .maps option"),
    foreign: text("img, iframe, b, a").length,
    curves: all(".chart", (chart) => chart.querySelectorAll("polyline[stroke-width='8']").length),
    maps: all(".maps canvas", (canvas) => picture(canvas).colour),
    last: look(),
    healing: set("colour", "healing"),
    zoomed: press("zoom-in"),
    fitted: press("zoom-fit"),
    stressed: set("colour", "principal"),
    opening: set("colour", "opening"),
    unmagnified: set("magnification", 0),
    first: set("step", 0),
    turned: drag(100, -75),
    errors,
  };
  document.documentElement.textContent = `[${new TextEncoder().encode(JSON.stringify(seen))}]`;
});
