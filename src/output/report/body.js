// Draws the deformed body at the step that the slider picks. The data are laid out as in sketch.rs.
"use strict";
document.addEventListener("DOMContentLoaded", () => {
  const WIDTH = 1000, TALLEST = 520, MARGIN = 14, KEY_HEIGHT = 78, SMOOTHING = 5;
  const FILLS = ["#e9ecef", "#e3d9c6", "#d5e2ea", "#dde6d3", "#e9dbe2"];
  const RAMPS = {
    opening: [[253, 196, 70], [240, 110, 30], [190, 30, 60], [70, 10, 90]],
    healing: [[213, 60, 30], [235, 180, 60], [70, 170, 140], [10, 80, 160]],
  };

  const element = (id) => document.getElementById(id);
  const { layout, frames, captions } = JSON.parse(element("sketch").textContent);
  const [slider, colour, magnification] = ["step", "colour", "magnification"].map(element);
  const svg = document.querySelector("#body svg");

  const rounded = (value) => String(Number(value.toPrecision(3)));
  const most = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
  const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);

  /** The largest of 1, 2 and 5 times a power of ten that is at most `value`. */
  function roundDown(value) {
    const power = 10 ** Math.floor(Math.log10(value));
    return power * ([5, 2].find((digit) => digit * power <= value) ?? 1);
  }

  function add(parent, name, attributes, text = "") {
    const child = document.createElementNS(svg.namespaceURI, name);
    for (const [key, value] of Object.entries(attributes)) child.setAttribute(key, value);
    child.textContent = text;
    return parent.appendChild(child);
  }

  function shade(share) {
    const ramp = RAMPS[colour.value];
    const at = Math.min(Math.max(share, 0), 1) * (ramp.length - 1);
    const below = Math.min(Math.floor(at), ramp.length - 2);
    return `rgb(${ramp[below].map((from, i) => Math.round(from + (at - below) * (ramp[below + 1][i] - from)))})`;
  }

  const rest = layout.points;
  const size = Math.max(...[0, 1].map((axis) => most(rest.map((point) => point[axis]))));
  const largestMove = most(frames.map((frame) => frame.unit * most(frame.moves.flat().map(Math.abs))));
  const widest = most(frames.map((frame) => frame.opening_unit * most([0, ...frame.cracks.map(([, , opening]) => opening)])));
  // The colour bar ends on a round number.
  const tick = roundDown((widest || 1e-3) / 2);
  const brightest = tick * Math.max(Math.ceil(widest / tick), 1);

  const magnified = () => Math.max(Number(magnification.value), 0);
  /** Grid units of the picture for one unit of a frame's displacements. */
  const stretch = (frame) => (magnified() * frame.unit) / layout.grid;
  const moved = (point, move, factor) => [0, 1].map((axis) => point[axis] + factor * move[axis]);
  const outline = (frame) => frame.moves.map((move, index) => moved(rest[index], move, stretch(frame)));

  /** One view holds every step, so that the body does not jump as the slider moves. */
  function fitView() {
    const points = [rest, ...frames.map(outline)].flat();
    const [[left, right], [bottom, top]] = [0, 1].map((axis) => [least, most].map((end) => end(points.map((point) => point[axis]))));
    const scale = Math.min((WIDTH - 2 * MARGIN) / (right - left), TALLEST / (top - bottom));
    const place = ([x, y]) => [WIDTH / 2 + scale * (x - (left + right) / 2), MARGIN + scale * (top - y)];
    return { scale, place, height: scale * (top - bottom) + 2 * MARGIN };
  }

  /** The path data of each material. */
  function regions(points) {
    const paths = layout.materials.map(() => "");
    let start = 0;
    for (const [material, count] of layout.rings) {
      const ring = points.slice(start, (start += count));
      paths[material] += `M${ring.map((point) => view.place(point).map((at) => at.toFixed(1))).join("L")}Z`;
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

  function drawCracks(frame) {
    const group = add(svg, "g", { id: "cracks" });
    frame.cracks.forEach(([ends, , levels, healing], index) => {
      const moves = smoothedMoves(frame.cracks, index);
      const [[x1, y1], [x2, y2]] = ends.map((end, side) => view.place(moved(end, moves[side], stretch(frame))));
      const opening = (levels * frame.opening_unit) / brightest;
      const share = colour.value === "opening" ? opening : healing / 1000;
      add(group, "line", { x1, y1, x2, y2, stroke: shade(share), "stroke-width": 3.5 + 4 * opening });
    });
  }

  function drawKey() {
    const key = add(svg, "g", { transform: `translate(${MARGIN} ${view.height + 22})` });
    const length = roundDown((200 * layout.grid) / view.scale);
    add(key, "path", { class: "ruler", d: `M0 10v8h${(length / layout.grid) * view.scale}v-8` });
    add(key, "text", { y: 40 }, length < 1 ? `${rounded(length * 1e3)} mm` : `${rounded(length)} m`);
    if (layout.materials.length > 1) {
      layout.materials.slice(0, FILLS.length).forEach((name, index) => {
        const [x, y] = [240 + 170 * Math.floor(index / 3), 20 * (index % 3)];
        add(key, "rect", { class: "solid", x, y: y - 12, width: 14, height: 14, fill: FILLS[index] });
        add(key, "text", { x: x + 20, y }, name.length > 18 ? `${name.slice(0, 17)}…` : name);
      });
    }
    if (frames.every((frame) => frame.cracks.length === 0)) return;
    const [title, top, parts] =
      colour.value === "opening" ? ["Crack opening (mm)", brightest * 1e3, Math.round(brightest / tick)] : ["Healing degree", 1, 4];
    const [x, width] = [610, 340];
    const gradient = add(key, "linearGradient", { id: "ramp" });
    RAMPS[colour.value].forEach((rgb, index, all) => add(gradient, "stop", { offset: index / (all.length - 1), "stop-color": `rgb(${rgb})` }));
    add(key, "text", { id: "scale-title", x }, title);
    add(key, "rect", { x, y: 8, width, height: 14, fill: "url(#ramp)" });
    for (let part = 0; part <= parts; part++) {
      add(key, "text", { x: x + (part / parts) * width, y: 40, "text-anchor": "middle" }, rounded((part / parts) * top));
    }
  }

  /** Rings the step on each chart. */
  function markCharts(index) {
    for (const figure of document.querySelectorAll("[data-marks]")) {
      const [cx, cy] = JSON.parse(figure.dataset.marks)[index];
      figure.querySelector(".now")?.remove();
      add(figure.querySelector("svg"), "circle", { class: "now", cx, cy, r: 18 });
    }
  }

  function draw() {
    const index = Number(slider.value), frame = frames[index];
    svg.replaceChildren();
    svg.setAttribute("viewBox", `0 0 ${WIDTH} ${view.height + KEY_HEIGHT}`);
    regions(outline(frame)).forEach((d, material) => add(svg, "path", { class: "solid", d, fill: FILLS[material % FILLS.length] }));
    add(svg, "path", { class: "at-rest", d: regions(rest).join("") });
    drawCracks(frame);
    drawKey();
    markCharts(index);
    element("caption").textContent = captions[index];
    slider.setAttribute("aria-valuetext", captions[index]);
    element("remark").textContent =
      `Displacements are magnified ${magnified()} times; the dashed line is the body at rest. ` +
      "A ring marks this step on the charts.";
  }

  slider.max = frames.length - 1;
  slider.value = slider.max;
  magnification.value = largestMove > 0 ? Math.max(1, Math.round(roundDown((0.05 * size * layout.grid) / largestMove))) : 1;
  let view = fitView();
  slider.addEventListener("input", draw);
  colour.addEventListener("input", draw);
  magnification.addEventListener("input", () => {
    view = fitView();
    draw();
  });
  draw();
});
