// Turns the lanes and boundaries of a GroundTruth into surfaces and lines.
import { boundsOf, vectorOf } from "./pose.js";

const PAINTS = {
  COLOR_YELLOW: "#f2c94c",
  COLOR_RED: "#e5534b",
  COLOR_BLUE: "#539bf5",
  COLOR_GREEN: "#57ab5a",
  COLOR_VIOLET: "#b083f0",
  COLOR_ORANGE: "#f69d50",
};
const DASHES = { TYPE_DASHED_LINE: [3, 6], TYPE_BOTTS_DOTS: [0.3, 0.9] };
const OFF_ROAD = /NONDRIVING|SIDEWALK|BIKING|BORDER|MEDIAN|CURB|RAIL|SHOULDER/;

export const pointsOf = (line = []) => line.map((point) => vectorOf(point.position));
const gap = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
const shape = (points, more) => ({ points, bounds: boundsOf(points), ...more });

// OSI does not say in which order or direction the boundaries of one side come.
function chain(lines) {
  const rest = lines.filter((line) => line?.length > 0);
  let whole = rest.shift() ?? [];
  while (rest.length > 0) {
    const ways = rest.flatMap((line, index) =>
      [whole, whole.toReversed()].flatMap((head) =>
        [line, line.toReversed()].map((tail) => ({
          index,
          head,
          tail,
          gap: gap(head.at(-1), tail[0]),
        })),
      ),
    );
    const best = ways.reduce((a, b) => (b.gap < a.gap ? b : a));
    whole = best.head.concat(best.tail);
    rest.splice(best.index, 1);
  }
  return whole;
}

function outlineBetween(left, right) {
  const along = gap(left[0], right[0]) + gap(left.at(-1), right.at(-1));
  const against = gap(left[0], right.at(-1)) + gap(left.at(-1), right[0]);
  return left.concat(along <= against ? right.toReversed() : right);
}

function surfacesOf(lanes, boundaries = [], read) {
  const lines = new Map(boundaries.map((each) => [each.id?.value, pointsOf(each.boundary_line)]));
  const side = (ids = []) => chain(ids.slice(0, 64).map((id) => lines.get(id.value)));
  return lanes.map(read).map(({ kind, leftIds, rightIds, freeIds, centre = [] }) => {
    const [left, right] = [side(leftIds), side(rightIds)];
    const outline =
      left.length > 1 && right.length > 1 ? outlineBetween(left, right) : side(freeIds);
    const isStrip = outline.length < 3;
    return shape(isStrip ? centre.map(vectorOf) : outline, {
      isStrip,
      isRoad: !OFF_ROAD.test(kind),
    });
  });
}

const readLane = ({ classification: lane = {} }) => ({
  kind: `${lane.type} ${lane.subtype}`,
  leftIds: lane.left_lane_boundary_id,
  rightIds: lane.right_lane_boundary_id,
  freeIds: lane.free_lane_boundary_id,
  centre: lane.centerline,
});

const readLogicalLane = (lane) => ({
  kind: lane.type,
  leftIds: lane.left_boundary_id,
  rightIds: lane.right_boundary_id,
});

// Where the points say where dashes end, those are drawn, and otherwise a pattern.
function markingOf({ boundary_line: line = [], classification: { type = "", color } = {} }) {
  const breaks = line.map(({ dash }) => dash === "DASH_END" || dash === "DASH_GAP");
  const isPainted = /SOLID|DASHED|BOTTS/.test(type);
  return shape(pointsOf(line), {
    breaks,
    dashes: breaks.includes(true) ? [] : (DASHES[type] ?? []),
    paint: isPainted ? (PAINTS[color] ?? "#f5f7fa") : null,
    width: isPainted ? Math.min(line[0]?.width || 0.15, 1) : 0.08,
  });
}

function buildRoad(truth) {
  const { lane = [], lane_boundary = [], logical_lane = [], logical_lane_boundary = [] } = truth;
  const physical = surfacesOf(lane, lane_boundary, readLane);
  const surfaces = physical.some(({ isStrip }) => !isStrip)
    ? physical
    : physical.concat(surfacesOf(logical_lane, logical_lane_boundary, readLogicalLane));
  const lines = (lane_boundary.length > 0 ? lane_boundary : logical_lane_boundary).map(markingOf);
  for (const { poly_line = [] } of lines.length > 0 ? [] : (truth.reference_line ?? [])) {
    lines.push(
      markingOf({ boundary_line: poly_line.map((point) => ({ position: point.world_position })) }),
    );
  }
  return {
    surfaces: surfaces
      .filter(({ points }) => points.length > 1)
      .sort((a, b) => a.isRoad - b.isRoad),
    lines: lines.sort((a, b) => !!a.paint - !!b.paint),
  };
}

const builtRoads = new WeakMap();

// Null if there is nothing to draw.
export function roadOf(truth) {
  if (!builtRoads.has(truth)) {
    const road = buildRoad(truth);
    builtRoads.set(truth, road.surfaces.length + road.lines.length > 0 ? road : null);
  }
  return builtRoads.get(truth);
}
