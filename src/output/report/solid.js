// Draws the deformed solid and its cracks at the step that the slider picks. The data are laid out as in solid.rs.
"use strict";
document.addEventListener("DOMContentLoaded", () => {
  const WIDTH = 1000, HEIGHT = 560, MARGIN = 24;
  // The cosine of the least angle that is drawn as an edge of the body.
  const SHARP = 0.8;
  const RADIANS_A_UNIT = 0.006, LIGHT = unit([-0.35, -0.55, 0.75]);

  const { layout, frames, captions } = JSON.parse(element("sketch").textContent);
  const [slider, colour, magnification] = ["step", "colour", "magnification"].map(element);
  const [canvas, key] = ["canvas", ".key"].map((selector) => element("body").querySelector(selector));
  const { skin, cracks, up, grid, tile_materials: materials } = layout;

  const largest = ({ unit, levels }) => unit * most([0, ...levels.map(Math.abs)]);
  const widest = most([0, ...frames.flatMap((frame) => frame.cracks.map(({ opening }) => largest(opening)))]);
  const [brightest, parts] = barEnd(widest || 1e-3);
  const coloured = frames.flatMap((frame, index) => (frame.field ? [index] : []));
  const showsStress = () => colour.value in STRESS_NAMES;
  const rangeOf = (name) => stressRange(coloured.map((index) => valuesOf(frames[index].field[name])));
  const ranges = { principal: rangeOf("principal"), vertical: rangeOf("vertical") };

  const normals = skin.tiles.map((tile) => unit(normalOf(skin.points, tile)));
  // Thinning may turn a small tile over, which makes no edge.
  const edges = edgesOf(skin, (a, b) => Math.abs(dot(normals[a], normals[b])) < SHARP || materials[a] !== materials[b]);
  const rims = cracks.map((crack) => edgesOf(crack));
  const sizes = extents(skin.points).map(([low, high]) => high - low);

  const magnified = () => Math.max(Number(magnification.value), 0);
  function moved({ points }, { unit, levels }) {
    const factor = (magnified() * unit) / grid;
    return points.map((point, index) => point.map((at, k) => at + factor * levels[3 * index + k]));
  }

  function directions({ turn, tilt }) {
    const toEye = [];
    [toEye[(up + 1) % 3], toEye[(up + 2) % 3], toEye[up]] = [Math.cos(turn) * Math.cos(tilt), Math.sin(turn) * Math.cos(tilt), Math.sin(tilt)];
    return facing(toEye, axis(up));
  }

  /** One view holds every step, so that the body does not jump as the slider moves. */
  function fitView(angles) {
    const view = directions(angles), all = [skin.points, ...frames.map((frame) => moved(skin, frame.moves))].flat();
    const box = extents(all.map((point) => view.map((direction) => dot(direction, point))));
    const whole = Math.min(...[WIDTH, HEIGHT].map((room, k) => (room - 2 * MARGIN) / (box[k][1] - box[k][0])));
    const middle = box.map(([low, high]) => (low + high) / 2);
    return { ...angles, whole, scale: whole, centre: [0, 1, 2].map((k) => dot(middle, view.map((direction) => direction[k]))) };
  }

  function placed(points) {
    const [right, upward, toEye] = directions(camera), { scale, centre } = camera;
    const place = (offset) => [WIDTH / 2 + scale * dot(right, offset), HEIGHT / 2 - scale * dot(upward, offset), scale * dot(toEye, offset)];
    return points.map((point) => place(minus(point, centre)));
  }

  function pan([x, y]) {
    const [right, upward] = directions(camera);
    camera.centre = camera.centre.map((at, k) => at - (x * right[k] - y * upward[k]) / camera.scale);
  }

  function pointedAt({ clientX, clientY }) {
    const { left, top, width } = canvas.getBoundingClientRect();
    return [clientX - left, clientY - top].map((at) => (at * WIDTH) / width);
  }

  function zoom(factor, event) {
    const offset = event ? pointedAt(event).map((at, k) => at - [WIDTH, HEIGHT][k] / 2) : [0, 0];
    pan(offset.map((part) => -part));
    camera.scale = Math.min(camera.scale * factor, CLOSEST * camera.whole);
    pan(offset);
    if (camera.scale <= camera.whole) camera = fitView(camera);
    draw();
  }

  /** The colour at a place in a triangle of a crack. */
  function crackColour(state) {
    if (colour.value === "opening") {
      const shade = palette(RAMPS.opening, 0, brightest), values = valuesOf(state.opening);
      return ([i, j, k], a, b, c) => {
        const opening = a * values[i] + b * values[j] + c * values[k];
        return opening > 0 ? shade(opening) : SHUT;
      };
    }
    // A point that has never opened has nothing to heal, and must not dim its neighbours.
    const shade = palette(RAMPS.healing, 0, 100), values = state.healed, opened = values.map((value) => Number(value >= 0));
    return ([i, j, k], a, b, c) => {
      const [u, v, w] = [a * opened[i], b * opened[j], c * opened[k]];
      return u + v + w > 0.5 ? shade((u * values[i] + v * values[j] + w * values[k]) / (u + v + w)) : SHUT;
    };
  }

  function drawSolid(frame, density) {
    const raster = new Raster(canvas, WIDTH, HEIGHT, density), places = placed(moved(skin, frame.moves));
    const [onSkin, onCracks] = [raster.noDepths(), raster.noDepths()], range = ranges[colour.value];
    const fills = showsStress()
      ? valuesOf(frame.field[colour.value]).map(palette(RAMPS.stress, -range, range))
      : materials.map((material) => FILLS[material % FILLS.length]);
    skin.tiles.forEach((tile, index) => {
      // With y downward, the normal of a tile that faces the eye points away from it.
      const normal = unit(normalOf(places, tile)), light = 0.83 + 0.2 * Math.max(-dot(normal, LIGHT), 0);
      if (normal[2] < 0.2) raster.tile(places, tile, onSkin, (pixel) => raster.paint(pixel, fills[index], light));
    });
    const ofCracks = cracks.map((crack, index) => placed(moved(crack, frame.cracks[index].moves)));
    if (!showsStress()) {
      // The body is as glass to the cracks and to its own far edges.
      for (const [from, to] of edges) raster.line(places[from], places[to], 0.15);
      cracks.forEach(({ tiles }, index) => {
        const shade = crackColour(frame.cracks[index]);
        const visit = (pixel, corners, a, b, c) => raster.paint(pixel, shade(corners, a, b, c));
        for (const tile of tiles) raster.tile(ofCracks[index], tile, onCracks, visit);
      });
    }
    for (const [from, to] of edges) raster.line(places[from], places[to], 0.7, onSkin);
    ofCracks.forEach((points, index) => {
      for (const [from, to] of rims[index]) raster.line(points[from], points[to], 0.6, showsStress() ? onSkin : onCracks);
    });
    raster.finish(directions(camera), grid / camera.scale, 200);
  }

  function drawKey() {
    key.replaceChildren();
    const swatches = add(key, "div", {}), range = ranges[colour.value] / 1e6;
    const swatch = (name, rgb) => add(swatches, "span", { class: "swatch" }, name).style.setProperty("--fill", `rgb(${rgb})`);
    if (showsStress()) {
      addColourBar(key, `${STRESS_NAMES[colour.value]} (MPa), tension red`, RAMPS.stress, [-range, range], 4).id = "scale-title";
      return;
    }
    if (layout.materials.length > 1) layout.materials.slice(0, FILLS.length).forEach((name, index) => swatch(name, FILLS[index]));
    if (cracks.length === 0) return;
    swatch(colour.value === "opening" ? "shut" : "never opened", SHUT);
    const bar = colour.value === "opening" ? ["Crack opening (mm)", RAMPS.opening, [0, 1e3 * brightest], parts] : ["Healed", RAMPS.healing, [0, 1], 4];
    addColourBar(key, ...bar).id = "scale-title";
  }

  function draw() {
    if (showsStress()) snap(slider, coloured);
    const index = Number(slider.value);
    // A quarter of the pixels keeps up with the mouse.
    drawSolid(frames[index], grabbed ? 1 : 2);
    drawKey();
    showStep(index, captions[index]);
    element("remark").textContent =
      `Displacements are magnified ${magnified()} times. A ring marks this step on the charts. ` +
      "Drag to turn, and with Shift to move. Double-click, or hold Ctrl and scroll, to zoom." +
      (showsStress() ? " Stresses are those of the cells at the surface. They are kept for some steps only, and those beyond the bar take the colour of its end." : "");
  }

  slider.max = frames.length - 1;
  slider.value = slider.max;
  magnification.value = usualMagnification(most(sizes) * grid, most(frames.map((frame) => largest(frame.moves))));
  for (const option of colour.options) option.disabled = option.value in STRESS_NAMES && coloured.length === 0;
  if (cracks.length === 0 && coloured.length > 0) colour.value = "principal";
  // Obliquely at the broad side.
  let camera = fitView({ turn: (sizes[(up + 1) % 3] <= sizes[(up + 2) % 3] ? 0 : -Math.PI / 2) + 0.6, tilt: 0.45 });
  let grabbed = null;
  for (const control of [slider, colour]) control.addEventListener("input", draw);
  magnification.addEventListener("input", () => zoom(1));
  listenForZoom(canvas, zoom);
  canvas.addEventListener("pointerdown", (event) => (grabbed = event.button === 0 ? pointedAt(event) : null));
  addEventListener("pointermove", (event) => {
    if (!grabbed) return;
    const now = pointedAt(event), [x, y] = now.map((at, k) => at - grabbed[k]);
    if (event.shiftKey) pan([x, y]);
    else Object.assign(camera, { turn: camera.turn - RADIANS_A_UNIT * x, tilt: Math.min(Math.max(camera.tilt + RADIANS_A_UNIT * y, -1.57), 1.57) });
    grabbed = now;
    draw();
  });
  for (const end of ["pointerup", "pointercancel"]) {
    addEventListener(end, () => {
      if (!grabbed) return;
      grabbed = null;
      draw();
    });
  }
  draw();
});
