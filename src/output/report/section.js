// Draws the deformed section at the step that the slider picks. The data are laid out as in section.rs.
document.addEventListener("DOMContentLoaded", () => {
  const WIDTH = 1000, TALLEST = 520, MARGIN = 14, KEY_HEIGHT = 78, SMOOTHING = 5;
  // Each stress's place in a tile's pair. Cells of one shade share a path.
  const STRESSES = { principal: 0, vertical: 1 }, SHADES = 40;

  const { layout, frames, captions } = JSON.parse(element("sketch").textContent);
  const [slider, colour, magnification] = ["step", "colour", "magnification"].map(element);
  const svg = document.querySelector("#body svg");
  const shade = (ramp, share) => `rgb(${blend(ramp, share)})`;

  const rest = layout.points;
  const size = Math.max(...[0, 1].map((axis) => most(rest.map((point) => point[axis]))));
  const largestMove = most(frames.map((frame) => frame.unit * most(frame.moves.flat().map(Math.abs))));
  const widest = most(frames.map((frame) => frame.opening_unit * most([0, ...frame.cracks.map(([, , opening]) => opening)])));
  const [brightest, ticks] = barEnd(widest || 1e-3);

  const coloured = frames.flatMap((frame, index) => (frame.field ? [index] : []));
  const showsStress = () => colour.value in STRESSES;
  const stresses = ({ field }) => field.stresses.map((pair) => field.unit * pair[STRESSES[colour.value]]);

  const magnified = () => Math.max(Number(magnification.value), 0);
  /** Grid units of the picture for one unit of a frame's displacements. */
  const stretch = (frame) => (magnified() * frame.unit) / layout.grid;
  const moved = (point, move, factor) => [0, 1].map((axis) => point[axis] + factor * move[axis]);
  const outline = (frame) => frame.moves.map((move, index) => moved(rest[index], move, stretch(frame)));

  /** One view holds every step, so that the body does not jump as the slider moves. */
  function fitView() {
    const points = [rest, ...frames.map(outline)].flat();
    const [[left, right], [bottom, top]] = [0, 1].map((axis) => [least, most].map((end) => end(points.map((point) => point[axis]))));
    const whole = Math.min((WIDTH - 2 * MARGIN) / (right - left), TALLEST / (top - bottom));
    const centre = [(left + right) / 2, (bottom + top) / 2];
    return { whole, scale: whole, centre, height: whole * (top - bottom) + 2 * MARGIN };
  }

  const place = ([x, y]) => [WIDTH / 2 + view.scale * (x - view.centre[0]), view.height / 2 + view.scale * (view.centre[1] - y)];
  const ring = (points) => `M${points.map((point) => place(point).map((at) => at.toFixed(1))).join("L")}Z`;

  function pan([right, down]) {
    view.centre = [view.centre[0] - right / view.scale, view.centre[1] + down / view.scale];
  }

  /** Keeps the given place of the picture still. */
  function zoom(factor, [x, y] = [WIDTH / 2, view.height / 2]) {
    const offset = [x - WIDTH / 2, y - view.height / 2];
    pan(offset.map((part) => -part));
    view.scale = Math.min(view.scale * factor, CLOSEST * view.whole);
    pan(offset);
    if (view.scale <= view.whole) view = fitView();
    draw();
  }

  function pointedAt(event) {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    return [x, y];
  }

  /** The path data of each material. */
  function regions(points) {
    const paths = layout.materials.map(() => "");
    let start = 0;
    for (const [material, count] of layout.rings) {
      paths[material] += ring(points.slice(start, (start += count)));
    }
    return paths;
  }

  /**
   * The displacements of a piece's two ends. Within an element they lean to one face of the crack or the other,
   * so each is averaged along the crack, which puts the line midway between the faces.
   */
  function smoothedMoves(pieces, index) {
    const joins = (at) => at > 0 && at < pieces.length && String(pieces[at - 1][0][1]) === String(pieces[at][0][0]);
    let [first, last] = [index, index];
    while (first > index - SMOOTHING && joins(first)) first--;
    while (last < index + SMOOTHING && joins(last + 1)) last++;
    const vertices = [pieces[first][1][0], ...pieces.slice(first, last + 1).map(([, moves]) => moves[1])];
    return [index - first, index - first + 1].map((here) => {
      const weights = vertices.map((_, other) => Math.max(SMOOTHING + 1 - Math.abs(other - here), 0));
      const sum = (value) => weights.reduce((total, weight, other) => total + weight * value(other), 0);
      return [0, 1].map((axis) => sum((other) => vertices[other][axis]) / sum(() => 1));
    });
  }

  function drawStresses(frame, range) {
    const corners = frame.field.moves.map((move, index) => moved(layout.corners[index], move, stretch(frame)));
    const paths = Array(SHADES + 1).fill("");
    stresses(frame).forEach((stress, tile) => {
      const level = Math.round(SHADES * Math.min(Math.max(0.5 + stress / (2 * range), 0), 1));
      paths[level] += ring(layout.tiles[tile].map((corner) => corners[corner]));
    });
    const group = add(svg, "g", { id: "stresses" });
    paths.forEach((d, level) => {
      const fill = shade(RAMPS.stress, level / SHADES);
      if (d) add(group, "path", { class: "tile", d, fill, stroke: fill });
    });
  }

  function drawCracks(frame) {
    const group = add(svg, "g", { id: "cracks" });
    frame.cracks.forEach(([ends, , levels, healing], index) => {
      const moves = smoothedMoves(frame.cracks, index);
      const [[x1, y1], [x2, y2]] = ends.map((end, side) => place(moved(end, moves[side], stretch(frame))));
      const opening = (levels * frame.opening_unit) / brightest;
      const share = colour.value === "opening" ? opening : healing / 1000;
      add(group, "line", { x1, y1, x2, y2, stroke: showsStress() ? "#1c2430" : shade(RAMPS[colour.value], share), "stroke-width": 3.5 + 4 * opening });
    });
  }

  /** The title, the colours, the two ends and the number of parts of the colour bar. */
  function colourBar(range) {
    if (showsStress()) return [`${STRESS_NAMES[colour.value]} (MPa), tension red`, RAMPS.stress, -range / 1e6, range / 1e6, 4];
    if (colour.value === "healing") return ["Healed", RAMPS.healing, 0, 1, 4];
    return ["Crack opening (mm)", RAMPS.opening, 0, brightest * 1e3, ticks];
  }

  function drawKey(range) {
    add(svg, "rect", { class: "backing", y: view.height, width: WIDTH, height: KEY_HEIGHT });
    const key = add(svg, "g", { transform: `translate(${MARGIN} ${view.height + 22})` });
    const length = roundDown((200 * layout.grid) / view.scale);
    add(key, "path", { class: "ruler", d: `M0 10v8h${(length / layout.grid) * view.scale}v-8` });
    add(key, "text", { y: 40 }, spellLength(length));
    if (layout.materials.length > 1 && !showsStress()) {
      layout.materials.slice(0, FILLS.length).forEach((name, index) => {
        const [x, y] = [240 + 170 * Math.floor(index / 3), 20 * (index % 3)];
        add(key, "rect", { class: "solid", x, y: y - 12, width: 14, height: 14, fill: `rgb(${FILLS[index]})` });
        add(key, "text", { x: x + 20, y }, name.length > 18 ? `${name.slice(0, 17)}…` : name);
      });
    }
    if (!showsStress() && frames.every((frame) => frame.cracks.length === 0)) return;
    const [title, ramp, low, high, parts] = colourBar(range);
    const [x, width] = [610, 340];
    const gradient = add(key, "linearGradient", { id: "ramp" });
    ramp.forEach((rgb, index, all) => add(gradient, "stop", { offset: index / (all.length - 1), "stop-color": `rgb(${rgb})` }));
    add(key, "text", { id: "scale-title", x }, title);
    add(key, "rect", { x, y: 8, width, height: 14, fill: "url(#ramp)" });
    for (let part = 0; part <= parts; part++) {
      add(key, "text", { x: x + (part / parts) * width, y: 40, "text-anchor": "middle" }, rounded(low + (part / parts) * (high - low)));
    }
  }

  function draw() {
    if (showsStress()) snap(slider, coloured);
    const index = Number(slider.value), frame = frames[index];
    const range = showsStress() ? stressRange(coloured.map((other) => stresses(frames[other]))) : 0;
    svg.classList.toggle("zoomed", view.scale > view.whole);
    svg.replaceChildren();
    svg.setAttribute("viewBox", `0 0 ${WIDTH} ${view.height + KEY_HEIGHT}`);
    if (showsStress()) drawStresses(frame, range);
    const fill = (material) => (showsStress() ? "none" : `rgb(${FILLS[material % FILLS.length]})`);
    regions(outline(frame)).forEach((d, material) => add(svg, "path", { class: "solid", d, fill: fill(material) }));
    add(svg, "path", { class: "at-rest", d: regions(rest).join("") });
    drawCracks(frame);
    drawKey(range);
    showStep(index, captions[index]);
    element("remark").textContent =
      `Displacements are magnified ${magnified()} times; the dashed line is the body at rest. ` +
      "A ring marks this step on the charts. Double-click, or hold Ctrl and scroll, to zoom; drag to move." +
      (showsStress() ? " Stresses are kept for some steps only, and those beyond the bar take the colour of its end." : "");
  }

  slider.max = frames.length - 1;
  slider.value = slider.max;
  magnification.value = usualMagnification(size * layout.grid, largestMove);
  let view = fitView();
  slider.addEventListener("input", draw);
  colour.addEventListener("input", draw);
  magnification.addEventListener("input", () => {
    if (view.scale === view.whole) view = fitView();
    draw();
  });
  for (const option of colour.options) option.disabled = option.value in STRESSES && coloured.length === 0;
  listenForZoom(svg, (factor, event) => zoom(factor, event && pointedAt(event)));
  let grabbed = null;
  svg.addEventListener("pointerdown", (event) => (grabbed = pointedAt(event)));
  svg.addEventListener("pointermove", (event) => {
    if (!grabbed || event.buttons !== 1 || view.scale === view.whole) return void (grabbed = null);
    svg.setPointerCapture(event.pointerId);
    const now = pointedAt(event);
    pan(now.map((at, axis) => at - grabbed[axis]));
    grabbed = now;
    draw();
  });
  draw();
});
