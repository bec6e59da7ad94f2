// A pose is a frame inside another: its origin, and its three axes as vectors.

export const vectorOf = (v) => [v?.x ?? 0, v?.y ?? 0, v?.z ?? 0];

// OSI turns by yaw, then pitch, then roll, each about the axes as they then are.
export function poseOf(placed) {
  const { yaw = 0, pitch = 0, roll = 0 } = placed?.orientation ?? {};
  const [cy, cp, cr] = [yaw, pitch, roll].map(Math.cos);
  const [sy, sp, sr] = [yaw, pitch, roll].map(Math.sin);
  return {
    origin: vectorOf(placed?.position),
    axes: [
      [cy * cp, sy * cp, -sp],
      [cy * sp * sr - sy * cr, sy * sp * sr + cy * cr, cp * sr],
      [cy * sp * cr + sy * sr, sy * sp * cr - cy * sr, cp * cr],
    ],
  };
}

export const WORLD = poseOf();

const turned = ({ axes: [a, b, c] }, [x, y, z]) => a.map((_, i) => a[i] * x + b[i] * y + c[i] * z);
export const placed = (frame, point) => turned(frame, point).map((v, i) => v + frame.origin[i]);
export const within = (frame, pose) => ({
  origin: placed(frame, pose.origin),
  axes: pose.axes.map((axis) => turned(frame, axis)),
});
export const headingOf = ({ axes: [ahead] }) => Math.atan2(ahead[1], ahead[0]);

// The pose of something a share of the way from one place to another.
export function poseBetween(from, to, share) {
  const mixed = (member, key, shortest) => {
    const start = from?.[member]?.[key] ?? 0;
    return [key, start + share * shortest((to?.[member]?.[key] ?? 0) - start)];
  };
  const arc = (angle) => Math.atan2(Math.sin(angle), Math.cos(angle));
  return poseOf({
    position: Object.fromEntries(["x", "y", "z"].map((key) => mixed("position", key, Number))),
    orientation: Object.fromEntries(
      ["yaw", "pitch", "roll"].map((key) => mixed("orientation", key, arc)),
    ),
  });
}

// [left, bottom, right, top]
export function boundsOf(points) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) {
    if (Number.isFinite(x + y)) {
      box[0] = Math.min(box[0], x);
      box[1] = Math.min(box[1], y);
      box[2] = Math.max(box[2], x);
      box[3] = Math.max(box[3], y);
    }
  }
  return box;
}
