// Draws a world on a canvas. Points become pixels here, since a canvas is too coarse for map coordinates.
import { colour } from "./dom.js";
import { headingOf, placed } from "./pose.js";
import { outlineOf } from "./world.js";

const LANE_WIDTH = 3.5;
const LIGHTS = { COLOR_RED: "#f0443e", COLOR_YELLOW: "#f2c94c", COLOR_GREEN: "#2ecc71" };
const FILLS = {
  stationary_object: "building",
  traffic_sign: "sensor3",
  traffic_light: "outline",
  road_marking: "vehicle",
};

function fillOf({ list, isHost, message }) {
  const { color, mode } = message.classification ?? {};
  if (list === "traffic_light" && mode !== "MODE_OFF" && LIGHTS[color]) return LIGHTS[color];
  const isWalker = /PEDESTRIAN|ANIMAL/.test(message.type);
  return colour(FILLS[list] ?? (isHost ? "host" : isWalker ? "walker" : "vehicle"));
}

// 1, 2 or 5 times a power of ten.
function roundLength(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}

export class Painter {
  constructor(canvas, view) {
    Object.assign(this, { canvas, view, pen: canvas.getContext("2d") });
  }

  paint(world, chosen, hasLabels) {
    this.#clear();
    if (world.road) this.#road(world.road);
    world.sensors.forEach((sensor) => this.#fieldOfView(sensor));
    const things = world.things.filter((thing) => this.#isNear(thing));
    const isOverlay = (thing) => thing.isDetection || !thing.channel.isMain;
    things.filter((thing) => !isOverlay(thing)).forEach((thing) => this.#solid(thing));
    things.filter(isOverlay).forEach((thing) => this.#overlay(thing));
    for (const { channel, points } of world.lines)
      this.#trace(points).#stroke(colour(channel.colour), 2);
    world.clouds.forEach((cloud) => this.#cloud(cloud));
    world.sensors.forEach(({ channel, pose }) =>
      this.#dot(pose.origin, 2.5).#fill(colour(channel.colour)),
    );
    if (chosen) this.#shape(chosen, 5).#stroke(colour("card"), 4).#stroke(colour("accent"), 2);
    if (hasLabels)
      things.filter(({ list }) => list === "moving_object").forEach((thing) => this.#label(thing));
    this.#scaleBar();
  }

  // ---- Paths

  #trace(points, breaks = []) {
    this.pen.beginPath();
    points.forEach((point, i) =>
      this.pen[breaks[i - 1] ? "moveTo" : "lineTo"](...this.view.toPixel(point)),
    );
    return this;
  }

  #dot(point, radius) {
    this.pen.beginPath();
    this.pen.arc(...this.view.toPixel(point), radius, 0, 2 * Math.PI);
    return this;
  }

  // With `margin` pixels around it. What would be too small to see becomes a dot.
  #shape(thing, margin = 0) {
    const { length = 0, width = 0, height = 0 } = thing.base.dimension ?? {};
    const size =
      Math.max(length, width, thing.list === "road_marking" ? height : 0) * this.view.scale;
    if (size < 6 && !thing.base.base_polygon) return this.#dot(thing.pose.origin, 3 + margin);
    const more = (2 * margin) / this.view.scale;
    const dimension = { length: length + more, width: width + more, height };
    this.#trace(outlineOf({ ...thing, base: { ...thing.base, dimension } })).pen.closePath();
    return this;
  }

  #stroke(style, width, dashes = []) {
    Object.assign(this.pen, { strokeStyle: style, lineWidth: width });
    this.pen.setLineDash(dashes);
    this.pen.stroke();
    return this;
  }

  #fill(style, opacity = 1) {
    Object.assign(this.pen, { fillStyle: style, globalAlpha: opacity });
    this.pen.fill();
    this.pen.globalAlpha = 1;
    return this;
  }

  #overlaps([left, bottom, right, top], margin) {
    const seen = this.view.bounds;
    return (
      left - margin < seen[2] &&
      right + margin > seen[0] &&
      bottom - margin < seen[3] &&
      top + margin > seen[1]
    );
  }

  #isNear({ pose, base }) {
    const [x, y] = pose.origin;
    const { length = 0, width = 0 } = base.dimension ?? {};
    return base.base_polygon || this.#overlaps([x, y, x, y], length + width + 10);
  }

  // ---- Layers

  #clear() {
    const { canvas, pen, view } = this;
    const size = [view.width, view.height].map((length) => Math.round(length * devicePixelRatio));
    if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    Object.assign(pen, {
      fillStyle: colour("ground"),
      lineJoin: "round",
      font: "11px system-ui, sans-serif",
    });
    pen.fillRect(0, 0, view.width, view.height);
    pen.fillStyle = colour("ground-grid");
    const step = roundLength(60 / view.scale);
    const [left, top] = view.toPixel(
      view.toPlane([0, 0]).map((edge) => Math.floor(edge / step) * step),
    );
    for (let i = 0; i < 80; i++) {
      pen.fillRect(Math.round(left + i * step * view.scale), 0, 1, view.height);
      pen.fillRect(0, Math.round(top + i * step * view.scale), view.width, 1);
    }
  }

  #road({ surfaces, lines }) {
    const { scale } = this.view;
    for (const { points, bounds, isStrip, isRoad } of surfaces) {
      if (!this.#overlaps(bounds, LANE_WIDTH)) continue;
      const style = colour(isRoad ? "road" : "verge");
      this.#trace(points).#stroke(style, isStrip ? Math.max(1, LANE_WIDTH * scale) : 1);
      if (!isStrip) this.#fill(style);
    }
    for (const { points, bounds, breaks, dashes, paint, width } of lines) {
      if (!this.#overlaps(bounds, 1)) continue;
      const style = paint && surfaces.length > 0 ? paint : colour("edge");
      const pattern = scale > 0.5 ? dashes.map((length) => length * scale) : [];
      this.#trace(points, breaks).#stroke(
        style,
        Math.max(Math.min(1, scale / 3 + 0.2), width * scale),
        pattern,
      );
    }
  }

  // Without a known range it reaches beyond the picture.
  #fieldOfView({ channel, pose, angle, range }) {
    if (!angle) return;
    const { pen, view } = this;
    const apex = view.toPixel(pose.origin);
    pen.beginPath();
    if (angle < 2 * Math.PI - 1e-3) pen.moveTo(...apex);
    pen.arc(
      ...apex,
      range > 0 ? range * view.scale : 5000,
      -headingOf(pose) - angle / 2,
      -headingOf(pose) + angle / 2,
    );
    pen.closePath();
    this.#fill(colour(channel.colour), 0.1).#stroke(colour(channel.colour), 0.7);
  }

  #solid(thing) {
    this.#shape(thing).#fill(fillOf(thing));
    if (thing.list !== "road_marking") this.#stroke(colour("outline"), 0.8);
    const { length = 0, width = 0 } = thing.base.dimension ?? {};
    if (thing.list === "moving_object" && length * this.view.scale > 14) {
      const tip = Math.min(length * 0.3, width * 0.55);
      const nose = [
        [length * 0.42 - tip, width * 0.3, 0],
        [length * 0.42, 0, 0],
        [length * 0.42 - tip, -width * 0.3, 0],
      ];
      this.#trace(nose.map((point) => placed(thing.pose, point))).#fill(colour("outline"), 0.55);
    }
  }

  // A little larger than life, so that it shows around what it has detected.
  #overlay(thing) {
    const style = colour(thing.channel.colour);
    this.#shape(thing, 1.5)
      .#fill(style, 0.2)
      .#stroke(style, 2, thing.isDetection ? [] : [4, 3]);
  }

  #cloud({ channel, points }) {
    const size = points.length > 500 ? 2 : 4;
    this.pen.fillStyle = colour(channel.colour);
    for (const point of points) {
      const [x, y] = this.view.toPixel(point);
      this.pen.fillRect(x - size / 2, y - size / 2, size, size);
    }
  }

  #label({ id, pose, isDetection, channel }) {
    const [x, y] = this.view.toPixel(pose.origin);
    const at = [x, y + (isDetection ? 1 : -1) * (8 + this.view.scale) + 4];
    Object.assign(this.pen, { textAlign: "center", lineWidth: 3, strokeStyle: colour("outline") });
    this.pen.fillStyle = isDetection ? colour(channel.colour) : "#fff";
    this.pen.setLineDash([]);
    this.pen.strokeText(id, ...at);
    this.pen.fillText(id, ...at);
  }

  #scaleBar() {
    const { pen, view } = this;
    const length = roundLength(60 / view.scale);
    Object.assign(pen, { fillStyle: colour("faint"), textAlign: "left" });
    pen.fillRect(12, view.height - 12, length * view.scale, 2);
    pen.fillText(`${Number(length.toPrecision(1))} m`, 12, view.height - 17);
  }
}
