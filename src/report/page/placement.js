// Lays a network out as its author drew it, by Modelica's Placement and Line annotations.
import { placeOfPort } from "./network.js";
import { boundsOf } from "./pose.js";

const areNumbers = (list, least) => list?.length >= least && list.every(Number.isFinite);
const pairsOf = (list) =>
  Array.from({ length: list.length >> 1 }, (_, i) => list.slice(2 * i, 2 * i + 2));

function boxOf({ isConnector, extent, origin: [x = 0, y = 0] = [], rotation: [degrees = 0] = [] }) {
  if (!areNumbers(extent, 4)) return null;
  const [cos, sin] = [Math.cos, Math.sin].map((f) => f((degrees * Math.PI) / 180));
  const box = boundsOf(
    pairsOf(extent).map(([u, v]) => [x + u * cos - v * sin, y + u * sin + v * cos]),
  );
  const middle = [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
  if (isConnector) return [-5, 5].flatMap((reach) => middle.map((at) => at + reach));
  return box[0] < box[2] && box[1] < box[3] ? box : null;
}

export function isMostlyPlaced({ nodes }) {
  const places = new Set(nodes.map(boxOf).filter(Boolean).map(String));
  return places.size > 0.75 * nodes.length;
}

const nearestIn = ([left, bottom, right, top], [x, y]) => [
  Math.max(left, Math.min(right, x)),
  Math.max(bottom, Math.min(top, y)),
];
const distanceTo = (box, point) => Math.hypot(...nearestIn(box, point).map((v, i) => v - point[i]));

function routeOf({ points, origin: [x = 0, y = 0] = [], from, to }) {
  if (!areNumbers(points, 4) || from.node.isAdrift || to.node.isAdrift) {
    const [start, end] = [placeOfPort(from), placeOfPort(to)];
    const [out, back] =
      end[0] - start[0] > 12 ? Array(2).fill((start[0] + end[0]) / 2) : [start[0] + 6, end[0] - 6];
    const level = out === back ? start[1] : Math.min(from.node.box[1], to.node.box[1]) - 8;
    return [start, [out, start[1]], [out, level], [back, level], [back, end[1]], end];
  }
  const route = pairsOf(points).map(([u, v]) => [x + u, y + v]);
  const misfit = (start, end) => distanceTo(from.node.box, start) + distanceTo(to.node.box, end);
  if (misfit(route.at(-1), route[0]) < misfit(route[0], route.at(-1))) route.reverse();
  // A line ends in the middle of a connector, which stands a little off its block.
  return [nearestIn(from.node.box, route[0]), ...route, nearestIn(to.node.box, route.at(-1))];
}

// What has no place goes in a row underneath.
export function placeAsDrawn({ nodes, wires }) {
  for (const node of nodes) node.box = boxOf(node);
  const [left, bottom] = boundsOf(nodes.flatMap(({ box }) => (box ? [box] : [])));
  nodes
    .filter(({ box }) => !box)
    .forEach((node, i) => {
      Object.assign(node, {
        isAdrift: true,
        box: [left + 50 * i, bottom - 50, left + 50 * i + 20, bottom - 30],
      });
    });
  for (const wire of wires) wire.route = routeOf(wire);
}
