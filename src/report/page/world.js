// What all channels show at one time, brought into the world's frame.
//
// Ground truth is in that frame already. SensorData is in the sensor's, which is mounted relative to
// the middle of the host's rear axle, which lies `bbcenter_to_rear` from the host's position.
import { WORLD, placed, poseBetween, poseOf, vectorOf, within } from "./pose.js";
import { pointsOf, roadOf } from "./road.js";

const LISTS = [
  "road_marking",
  "stationary_object",
  "traffic_sign",
  "traffic_light",
  "moving_object",
];
const VIEW_LISTS = ["generic", "radar", "lidar", "camera", "ultrasonic"].map(
  (kind) => `${kind}_sensor_view`,
);

function truthOfHost(data) {
  const base = { ...data.vehicle_motion, ...data.vehicle_localization, ...data.location };
  const id = data.host_vehicle_id ?? { value: "host" };
  return { host_vehicle_id: id, moving_object: base.position ? [{ id, base }] : [] };
}

// For each type, the ground truth that a message holds, or what comes closest.
const TRUTHS = {
  GroundTruth: (message) => message,
  SensorView: (message) => message.global_ground_truth,
  SensorData: (message) => message.sensor_view?.[0].global_ground_truth,
  HostVehicleData: truthOfHost,
  TrafficUpdate: (message) => ({ moving_object: message.update }),
  StreamingUpdate: (message) =>
    Object.fromEntries(LISTS.map((list) => [list, message[`${list}_update`]])),
};

// For each type, the paths that a message asks a vehicle to take.
const ROUTES = {
  MotionRequest: (message) => [
    message.desired_trajectory?.trajectory_point,
    message.desired_state && [message.desired_state],
  ],
  TrafficCommand: (message) =>
    (message.action ?? [])
      .flatMap(Object.values)
      .map(
        (action) => action.trajectory_point ?? action.path_point ?? (action.position && [action]),
      ),
};

const viewOf = (message) => message.sensor_view?.[0] ?? message;
const truthOf = (channel, index) => TRUTHS[channel.type]?.(channel.message(index));
const baseOf = (item) => item.base ?? item.main_sign?.base;

function hostOf(channel, index) {
  const truth = truthOf(channel, index);
  const id = (viewOf(channel.message(index)).host_vehicle_id ?? truth?.host_vehicle_id)?.value;
  return truth?.moving_object?.find((object) => id !== undefined && object.id?.value === id);
}

// Yields a function that gives the pose of a moving object at a time between two frames.
function glider(channel, index, time) {
  const [now, next] = [channel.frames[index], channel.frames[index + 1]];
  if (!next || time - now.time < 1e-6) return (object) => poseOf(object.base);
  const later = new Map(
    truthOf(channel, index + 1)?.moving_object?.map((each) => [each.id?.value, each.base]),
  );
  const share = (time - now.time) / (next.time - now.time);
  return ({ id, base }) => poseBetween(base, later.get(id?.value) ?? base, share);
}

// Where the host's rear axle is, by the first channel that knows. The sensor's own is asked first.
function vehicleFrame(channels, own, time) {
  const isHostData = (channel) => channel.type === "HostVehicleData";
  for (const channel of [own, ...channels.toSorted((a, b) => isHostData(a) - isHostData(b))]) {
    const index = channel.indexAt(time);
    const host = index >= 0 && hostOf(channel, index);
    if (host) {
      const axle = poseOf({ position: host.vehicle_attributes?.bbcenter_to_rear });
      return within(glider(channel, index, time)(host), axle);
    }
  }
  const location = own.message(Math.max(0, own.indexAt(time))).host_vehicle_location;
  return location && poseOf(location);
}

// The messages that speak of the same sensor, the most fitting first. IDs often disagree, so a
// channel also fits if a run recorded it from the same model, or if there is only one sensor.
function describersOf(channels, own, message, time) {
  const modelOf = ({ source, topic }) =>
    topic.includes(".") && `${source} ${topic.replace(/\.[^.]*$/, "")}`;
  const isAlone = channels.filter(({ type }) => type === own.type).length === 1;
  const others = channels
    .filter(({ type, isConfiguration }) => isConfiguration || type === "SensorView")
    .map((channel) => {
      const other = channel.message(Math.max(0, channel.indexAt(time)));
      const isSameModel = modelOf(own) && modelOf(own) === modelOf(channel);
      return {
        other,
        fit: 4 * isSameModel + 2 * (other.sensor_id?.value === message.sensor_id?.value) + isAlone,
      };
    });
  const fitting = others.filter(({ fit }) => fit > 0).sort((a, b) => b.fit - a.fit);
  return [message, viewOf(message), ...fitting.map(({ other }) => other)];
}

function addThings(world, channel, lists, poseFor, { host, isDetection = false }) {
  for (const list of LISTS) {
    (lists[list] ?? []).forEach((message, place) => {
      const base = baseOf(message);
      const id = (message.id ?? message.header?.tracking_id)?.value ?? `#${place}`;
      if (base) {
        const key = `${channel.index} ${isDetection} ${list} ${id}`;
        const pose = poseFor(message, list);
        const isHost = list === "moving_object" && id === host?.id.value;
        world.things.push({ key, channel, list, id, message, base, pose, isDetection, isHost });
      }
    });
  }
}

function addTruth(world, channel, index, time) {
  const truth = truthOf(channel, index);
  if (!truth) return;
  const still = channel.still(index);
  const glide = glider(channel, index, channel.stride > 1 ? time : -Infinity);
  const poseFor = (item, list) => (list === "moving_object" ? glide(item) : poseOf(baseOf(item)));
  world.road ??= roadOf(still) ?? roadOf(truth);
  addThings(world, channel, { ...still, ...truth }, poseFor, { host: hostOf(channel, index) });
}

function cartesianOf({ distance = 0, azimuth = 0, elevation = 0 } = {}) {
  const level = distance * Math.cos(elevation);
  return [level * Math.cos(azimuth), level * Math.sin(azimuth), -distance * Math.sin(elevation)];
}

function addDetections(world, channel, data, vehicle, sensor) {
  const inWorld = (frame, points) => ({
    channel,
    points: points.map((point) => placed(frame, point)),
  });
  addThings(world, channel, data, (item) => within(sensor, poseOf(baseOf(item))), {
    isDetection: true,
  });
  for (const { boundary_line } of data.lane_boundary ?? []) {
    world.lines.push(inWorld(sensor, pointsOf(boundary_line)));
  }
  for (const { candidate } of data.lane ?? []) {
    world.lines.push(
      inWorld(sensor, (candidate?.[0].classification?.centerline ?? []).map(vectorOf)),
    );
  }
  world.clouds.push(inWorld(sensor, pointsOf(data.logical_detection_data?.logical_detection)));
  const { radar_sensor = [], lidar_sensor = [] } = data.feature_data ?? {};
  for (const { header, detection = [] } of [...radar_sensor, ...lidar_sensor]) {
    const device = header?.mounting_position
      ? within(vehicle, poseOf(header.mounting_position))
      : sensor;
    world.clouds.push(
      inWorld(
        device,
        detection.map(({ position }) => cartesianOf(position)),
      ),
    );
  }
  for (const { vertex = [] } of data.virtual_detection_area?.polygon ?? []) {
    world.lines.push(inWorld(sensor, [...vertex, ...vertex.slice(0, 1)].map(vectorOf)));
  }
}

function addFieldsOfView(world, channel, describers, vehicle, sensor) {
  const configurations = describers.flatMap((each) => [
    each,
    ...VIEW_LISTS.flatMap((list) => each[list] ?? []).map((view) => view.view_configuration),
  ]);
  const found = configurations.find((each) => each?.field_of_view_horizontal > 0);
  const isDevice = found?.mounting_position && !describers.includes(found);
  const pose = isDevice ? within(vehicle, poseOf(found.mounting_position)) : sensor;
  world.sensors.push({
    channel,
    pose,
    angle: found?.field_of_view_horizontal,
    range: found?.range,
  });
}

// A sensor's output is placed by where the host was at the time of that output.
function addSensor(world, channels, channel, index, time) {
  const message = channel.message(index);
  const isData = channel.type === "SensorData";
  const then = isData ? channel.frames[index].time : time;
  const vehicle = vehicleFrame(channels, channel, then);
  const describers = describersOf(channels, channel, message, then);
  const mounting = describers.find((each) => each.mounting_position)?.mounting_position;
  const sensor = within(vehicle ?? WORLD, poseOf(mounting));
  if (isData) addDetections(world, channel, message, vehicle ?? WORLD, sensor);
  addFieldsOfView(world, channel, describers, vehicle ?? WORLD, sensor);
  world.isHostUnknown ||= !vehicle;
}

export function worldAt(channels, time) {
  const world = { road: null, things: [], lines: [], clouds: [], sensors: [] };
  const hasData = channels.some(({ type }) => type === "SensorData");
  for (const channel of channels.filter(({ isShown }) => isShown)) {
    const index = channel.indexAt(time);
    if (index < 0) continue;
    addTruth(world, channel, index, time);
    const isSetUp =
      channel.isConfiguration || (channel.type === "SensorView" && hostOf(channel, index));
    if (channel.type === "SensorData" || (isSetUp && !hasData))
      addSensor(world, channels, channel, index, time);
    for (const route of ROUTES[channel.type]?.(channel.message(index)) ?? []) {
      world.lines.push({ channel, points: pointsOf(route) });
      world.clouds.push(world.lines.at(-1));
    }
  }
  return world;
}

// The corners of a thing on the ground.
export function outlineOf({ base, pose, list }) {
  if (base.base_polygon?.length > 2)
    return base.base_polygon.map((corner) => placed(pose, vectorOf(corner)));
  const { length = 0, width = 0, height = 0 } = base.dimension ?? {};
  // A marking lies on its back: its x axis points up, and its z axis along the road.
  const isLying = list === "road_marking" && Math.abs(pose.axes[0][2]) > 0.7;
  return [
    [1, 1],
    [1, -1],
    [-1, -1],
    [-1, 1],
  ].map(([ahead, left]) =>
    placed(
      pose,
      isLying
        ? [0, (left * width) / 2, (ahead * height) / 2]
        : [(ahead * length) / 2, (left * width) / 2, 0],
    ),
  );
}
