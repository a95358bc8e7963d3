// Draws the values over each crack of a solid, seen face on. The data are laid out as in maps.rs.
document.addEventListener("DOMContentLoaded", () => {
  const WIDTH = 260, TALLEST = 220, MARGIN = 6, KEY_HEIGHT = 52;

  /** Along the mean normal, with the body's up axis upward unless the crack lies flat. */
  function faceOn({ up, shape }) {
    const normals = shape.tiles.map((tile) => normalOf(shape.points, tile));
    const largest = normals.reduce((best, next) => (dot(next, next) > dot(best, best) ? next : best), [0, 0, 0]);
    const sum = (total, next) => total.map((part, k) => part + Math.sign(dot(next, largest)) * next[k]);
    const mean = dot(largest, largest) > 0 ? unit(normals.reduce(sum, [0, 0, 0])) : axis(up);
    const sense = Math.sign(mean.reduce((best, part) => (Math.abs(part) > Math.abs(best) ? part : best)));
    const toEye = mean.map((part) => sense * part);
    return facing(toEye, Math.abs(toEye[up]) < 0.8 ? axis(up) : cross(toEye, axis(up === 0 ? 1 : 0)));
  }

  function draw(canvas, surface, values, colour) {
    const view = faceOn(surface), { points, tiles } = surface.shape;
    const seen = points.map((point) => view.map((direction) => dot(direction, point)));
    const [[left, right], [bottom, top]] = extents(seen);
    const scale = Math.min((WIDTH - 2 * MARGIN) / (right - left), TALLEST / (top - bottom));
    const places = seen.map(([x, y, z]) => [WIDTH / 2 + scale * (x - (left + right) / 2), MARGIN + scale * (top - y), scale * z]);
    const raster = new Raster(canvas, WIDTH, Math.ceil(scale * (top - bottom)) + 2 * MARGIN + KEY_HEIGHT, 2);
    const depths = raster.noDepths();
    const visit = (pixel, [i, j, k], a, b, c) => raster.paint(pixel, colour(a * values[i] + b * values[j] + c * values[k]));
    for (const tile of tiles) raster.tile(places, tile, depths, visit);
    for (const [from, to] of edgesOf(surface.shape)) raster.line(places[from], places[to], 0.7);
    raster.finish(view, surface.grid / scale, 90);
  }

  for (const group of document.querySelectorAll(".maps")) {
    const { states, surfaces, panels } = JSON.parse(group.firstChild.textContent);
    const choice = states.length ? add(add(group, "label", {}, "State "), "select", { autocomplete: "off" }) : null;
    states.forEach((name, index) => add(choice, "option", { value: index }, name));
    const row = add(group, "div", { class: "panels" });
    const drawers = panels.filter(({ surface }) => surfaces[surface].shape.tiles.length).map((panel) => {
      const isStress = ["stress", "shear"].includes(panel.ramp), [whole] = barEnd(panel.largest || 1);
      const high = isStress ? Math.min(stressRange(panel.states.map(valuesOf), 0.95), whole) : whole;
      const range = [panel.ramp === "stress" ? -high : 0, high], shade = palette(RAMPS[panel.ramp], ...range);
      const figure = add(row, "figure", {}), canvas = add(figure, "canvas", { role: "img", "aria-label": panel.title });
      addColourBar(figure, panel.title + (panel.ramp === "stress" ? ", tension red" : ""), RAMPS[panel.ramp], range, 2);
      if (panel.largest > high) add(figure, "figcaption", { class: "bar" }, `Peaks reach ${rounded(panel.largest)} in size.`);
      const colour = (value) => (panel.ramp === "opening" && value <= 0 ? SHUT : shade(value));
      return (state) => draw(canvas, surfaces[panel.surface], valuesOf(panel.states[state]), colour);
    });
    const show = () => drawers.forEach((drawer) => drawer(Number(choice?.value ?? 0)));
    if (choice) choice.value = states.length - 1;
    choice?.addEventListener("input", show);
    show();
  }
});
