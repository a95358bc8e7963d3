// Draws surfaces in space on a canvas, pixel by pixel with their depths. So joints may cross, and no WebGL is needed.
const INK = [28, 36, 48], SHUT = [176, 184, 194];

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const minus = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const unit = (a) => a.map((part) => part / (Math.hypot(...a) || 1));
const axis = (index) => [0, 1, 2].map((other) => Number(other === index));
const extents = (points) => [0, 1, 2].map((k) => [least, most].map((end) => end(points.map((point) => point[k]))));
const valuesOf = ({ unit, levels }) => levels.map((level) => unit * level);
/** Twice as long as the tile is large. A triangle repeats its last corner. */
const normalOf = (points, [a, b, c, d]) => cross(minus(points[c], points[a]), minus(points[d], points[b]));

/** The directions to the right, upward and towards an eye that lies along `toEye`. */
function facing(toEye, up) {
  const right = unit(cross(up, toEye));
  return [right, cross(toEye, right), toEye];
}

/** The pairs of points along the rim of a surface, and between tiles that `differ`. */
function edgesOf({ tiles }, differ = () => false) {
  const edges = new Map();
  tiles.forEach((tile, index) => tile.forEach((from, side) => {
    const to = tile[(side + 1) % 4], key = Math.min(from, to) * 2 ** 24 + Math.max(from, to);
    if (from === to) return;
    if (edges.has(key) && !differ(edges.get(key)[2], index)) edges.delete(key);
    else edges.set(key, [from, to, index]);
  }));
  return [...edges.values()];
}

/** The colour of a value, from a table that spares the work for each pixel. */
function palette(ramp, low, high) {
  const table = Array.from({ length: 256 }, (_, level) => blend(ramp, level / 255));
  return (value) => table[Math.min(Math.max(Math.round((255 * (value - low)) / (high - low)), 0), 255)];
}

class Raster {
  /** Its places are x to the right, y downward and z towards the eye, in units of `density` pixels. */
  constructor(canvas, width, height, density) {
    [canvas.width, canvas.height] = [width * density, height * density];
    Object.assign(this, { density, width: canvas.width, height: canvas.height, context: canvas.getContext("2d") });
    this.image = this.context.createImageData(this.width, this.height);
    this.image.data.fill(255);
  }

  noDepths() {
    return new Float32Array(this.width * this.height).fill(-Infinity);
  }

  /** Lays the colour, dimmed to `light`, over this share of what the pixel had. */
  paint(pixel, rgb, light = 1, share = 1) {
    const { data } = this.image;
    for (let k = 0; k < 3; k++) data[4 * pixel + k] += share * (light * rgb[k] - data[4 * pixel + k]);
  }

  /** Visits each pixel in which the tile is the nearest so far, with three of its corners and their weights. */
  tile(places, [first, second, third, fourth], depths, visit) {
    for (const corners of [[first, second, third], [first, third, fourth]]) {
      const [[ax, ay, az], [bx, by, bz], [cx, cy, cz]] = corners.map((corner) => places[corner]);
      const { density, width } = this, area = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay);
      if (area === 0) continue;
      const span = (ends, size) => [Math.max(Math.floor(density * least(ends)), 0), Math.min(density * most(ends), size)];
      const [[left, right], [top, bottom]] = [span([ax, bx, cx], width), span([ay, by, cy], this.height)];
      for (let row = top; row < bottom; row++) {
        for (let column = left; column < right; column++) {
          const x = (column + 0.5) / density - ax, y = (row + 0.5) / density - ay;
          const b = (x * (cy - ay) - (cx - ax) * y) / area, c = ((bx - ax) * y - x * (by - ay)) / area, a = 1 - b - c;
          if (a < -1e-9 || b < -1e-9 || c < -1e-9) continue;
          const depth = a * az + b * bz + c * cz, pixel = row * width + column;
          if (depth <= depths[pixel]) continue;
          depths[pixel] = depth;
          visit(pixel, corners, a, b, c);
        }
      }
    }
  }

  /** A line, but for what lies behind the `depths`. */
  line(from, to, strength, depths) {
    const { density, width, height } = this, along = minus(to, from);
    const steps = Math.ceil(density * Math.max(Math.abs(along[0]), Math.abs(along[1]), 0.1));
    const across = Math.abs(along[0]) > Math.abs(along[1]) ? width : 1;
    for (let step = 0; step < steps; step++) {
      const column = Math.floor(density * (from[0] + (step / steps) * along[0]));
      const row = Math.floor(density * (from[1] + (step / steps) * along[1])), pixel = row * width + column;
      if (column < 0 || column >= width - 1 || row < 0 || row >= height - 1) continue;
      // The tiles on either side of an edge come a little nearer than the edge itself.
      if (depths && from[2] + (step / steps) * along[2] + 3 < depths[pixel]) continue;
      for (let part = 0; part < density; part++) this.paint(pixel + part * across, INK, 1, strength);
    }
  }

  /** Shows the pixels, with the axes as the `view` has them and a ruler. */
  finish(view, metresAUnit, rulerLength) {
    const { context, density } = this, [width, height] = [this.width / density, this.height / density];
    context.putImageData(this.image, 0, 0);
    context.scale(density, density);
    Object.assign(context, { font: "13px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
    context.strokeStyle = context.fillStyle = `rgb(${INK})`;
    const stroke = (...points) => context.stroke(new Path2D(`M${points.join("L")}`));
    const arm = (index, length) => [34 + length * view[0][index], height - 34 - length * view[1][index]];
    for (const index of [0, 1, 2].filter((index) => Math.abs(view[2][index]) < 0.95)) {
      stroke(arm(index, 0), arm(index, 20));
      context.fillText("xyz"[index], ...arm(index, 28));
    }
    const metres = roundDown(rulerLength * metresAUnit), [left, right] = [width - 10 - metres / metresAUnit, width - 10];
    stroke([left, height - 12], [left, height - 6], [right, height - 6], [right, height - 12]);
    context.textAlign = "right";
    context.fillText(spellLength(metres), right, height - 22);
  }
}

function addColourBar(parent, title, ramp, [low, high], parts) {
  const bar = add(parent, "div", { class: "bar" }), stops = ramp.map((rgb) => `rgb(${rgb})`);
  const heading = add(bar, "div", {}, title);
  add(bar, "div", { class: "ramp" }).style.background = `linear-gradient(to right, ${stops})`;
  const ticks = add(bar, "div", { class: "ticks" });
  for (let part = 0; part <= parts; part++) add(ticks, "span", {}, rounded(low + (part / parts) * (high - low)));
  return heading;
}
