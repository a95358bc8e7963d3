// Added to a copy of a report: works its controls as a reader would, and leaves what it saw in the page.
const errors = [];
addEventListener("error", (event) => errors.push(event.message));
addEventListener("securitypolicyviolation", (event) => errors.push(event.blockedURI));
addEventListener("load", () => {
  const all = (selector, read) => [...document.querySelectorAll(selector)].map(read);
  const text = (selector) => all(selector, (node) => node.textContent.trim());
  const look = () => ({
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
  const seen = {
    title: document.title,
    text: text("h1, h3, p, li, td, th, svg text"),
    foreign: text("img, iframe, b, a").length,
    curves: all(".chart", (chart) => chart.querySelectorAll("polyline[stroke-width='8']").length),
    last: look(),
    healing: set("colour", "healing"),
    zoomed: press("zoom-in"),
    fitted: press("zoom-fit"),
    stressed: set("colour", "principal"),
    opening: set("colour", "opening"),
    unmagnified: set("magnification", 0),
    first: set("step", 0),
    errors,
  };
  document.documentElement.textContent = `[${new TextEncoder().encode(JSON.stringify(seen))}]`;
});
