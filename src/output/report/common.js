// What the pictures of a page share.
"use strict";
const FILLS = [[233, 236, 239], [227, 217, 198], [213, 226, 234], [221, 230, 211], [233, 219, 226]];
const RAMPS = {
  opening: [[253, 196, 70], [240, 110, 30], [190, 30, 60], [70, 10, 90]],
  healing: [[213, 60, 30], [235, 180, 60], [70, 170, 140], [10, 80, 160]],
  stress: [[25, 80, 160], [130, 180, 215], [246, 246, 244], [240, 160, 120], [175, 25, 45]],
  shear: [[246, 246, 244], [170, 160, 210], [75, 20, 130]],
  pressure: [[246, 246, 244], [110, 190, 200], [10, 60, 140]],
};
const STRESS_NAMES = { principal: "Largest principal stress", vertical: "Vertical stress" };
const ZOOM_STEP = 2, CLOSEST = 256;

const element = (id) => document.getElementById(id);
const rounded = (value) => String(Number(value.toPrecision(3)));
const most = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const spellLength = (metres) => (metres < 1 ? `${rounded(metres * 1e3)} mm` : `${rounded(metres)} m`);

/** The largest of 1, 2 and 5 times a power of ten that is at most `value`. */
function roundDown(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([5, 2].find((digit) => digit * power <= value) ?? 1);
}

/** The round number on which a colour bar ends, and the number of its parts. */
function barEnd(largest) {
  const tick = roundDown(largest / 2), parts = Math.ceil(largest / tick);
  return [tick * parts, parts];
}

/** The stress at either end of a colour bar. A few cells at corners would otherwise leave all others pale. */
function stressRange(fields, covered = 0.99) {
  const ends = fields.map((stresses) => stresses.map(Math.abs).sort((a, b) => a - b)[Math.floor(covered * (stresses.length - 1))]);
  return barEnd(most(ends) || 1e6)[0];
}

/** A round factor that draws the largest displacement as about a twentieth of the body's size. */
const usualMagnification = (size, largestMove) => (largestMove > 0 ? Math.max(1, Math.round(roundDown((0.05 * size) / largestMove))) : 1);

/** Red, green and blue. */
function blend(ramp, share) {
  const at = Math.min(Math.max(share, 0), 1) * (ramp.length - 1);
  const below = Math.min(Math.floor(at), ramp.length - 2);
  return ramp[below].map((from, i) => Math.round(from + (at - below) * (ramp[below + 1][i] - from)));
}

/** Adds an element of HTML or of SVG, as its parent is. */
function add(parent, name, attributes, text = "") {
  const child = document.createElementNS(parent.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) child.setAttribute(key, value);
  child.textContent = text;
  return parent.appendChild(child);
}

/** Names the step, and rings it on each chart. */
function showStep(index, caption) {
  element("caption").textContent = caption;
  element("step").setAttribute("aria-valuetext", caption);
  for (const figure of document.querySelectorAll("[data-marks]")) {
    const [cx, cy] = JSON.parse(figure.dataset.marks)[index];
    figure.querySelector(".now")?.remove();
    add(figure.querySelector("svg"), "circle", { class: "now", cx, cy, r: 18 });
  }
}

/** Moves the slider to the nearest of these frames. */
function snap(slider, indices) {
  const gap = (index) => Math.abs(index - slider.value);
  slider.value = indices.reduce((best, index) => (gap(index) < gap(best) ? index : best));
}

/** `zoom` takes a factor, of which zero fits the body, and the event whose place is to stay still. */
function listenForZoom(picture, zoom) {
  for (const [id, factor] of [["zoom-in", ZOOM_STEP], ["zoom-out", 1 / ZOOM_STEP], ["zoom-fit", 0]]) {
    element(id).addEventListener("click", () => zoom(factor));
  }
  picture.addEventListener("dblclick", (event) => zoom(ZOOM_STEP, event));
  picture.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(ZOOM_STEP ** (-Math.sign(event.deltaY) / 3), event);
  }, { passive: false });
}
