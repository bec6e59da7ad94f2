// The bird's-eye view of all OSI channels, with its panel and its player.
import { Channel } from "./channel.js";
import { report, shownTime, unpack, unpackText } from "./data.js";
import {
  button,
  checkbox,
  counted,
  fileName,
  html,
  onThemeChange,
  pair,
  refill,
  swatch,
} from "./dom.js";
import { factsOfThing, nameOfThing, treeOf } from "./inspector.js";
import { Painter } from "./painter.js";
import { Player } from "./player.js";
import { boundsOf } from "./pose.js";
import { linkSchema } from "./protobuf.js";
import { Viewport } from "./viewport.js";
import { outlineOf, worldAt } from "./world.js";

const MOST_CHOICES = 500;
const REACH_PIXELS = 10;

async function loadChannels() {
  const schema = linkSchema(JSON.parse(await unpackText(report.schema)));
  const channels = await Promise.all(
    report.channels.map(async (each) => new Channel(each, await unpack(each.frames), schema)),
  );
  const starts = channels.filter(({ isTimed }) => isTimed).map(({ frames }) => frames[0].time);
  const main =
    channels.find(({ type }) => type === "GroundTruth" || type === "SensorView") ?? channels[0];
  const isSolid = (channel) => channel === main && channel.type !== "SensorData";
  const overlays = channels
    .filter((each) => !isSolid(each))
    .sort((a, b) => a.isConfiguration - b.isConfiguration);
  channels.forEach((channel, index) => {
    if (!channel.isTimed) channel.spreadFrom(starts.length > 0 ? Math.min(...starts) : 0);
    const isAlike = channels.some((other) => other !== channel && other.topic === channel.topic);
    const name = isAlike ? `${fileName(channel.source)}: ${channel.topic}` : channel.topic;
    Object.assign(channel, {
      index,
      name,
      isMain: channel === main,
      colour: isSolid(channel) ? "host" : `sensor${overlays.indexOf(channel) % 4}`,
    });
  });
  return channels;
}

// Thinned ground truth can be moved to the time of a detection, but not the other way round.
function momentsOf(channels) {
  const sensors = channels.filter(({ type }) => type === "SensorData");
  const isSensed = (time) =>
    sensors.some(({ frames }) => frames[0].time <= time && time <= frames.at(-1).time);
  const times = channels.flatMap((channel) => {
    const givesWay = channel.stride > 1 && !sensors.includes(channel);
    return channel.frames.map(({ time }) => time).filter((time) => !givesWay || !isSensed(time));
  });
  return Float64Array.from(times)
    .sort()
    .filter((time, i, all) => !(time - all[i - 1] < 1e-6));
}

function notesOn({ name, frames, total, stride, isTrimmed, isTimed, isConfiguration, type }) {
  const thinning =
    `${name} is thinned to 1 frame in ${stride}: ${frames.length.toLocaleString("en")} of ${counted(total, "frame")}, ` +
    `with the first and the last.${type === "SensorData" ? "" : " Between them, objects move in straight lines."} ` +
    "To see every frame of a stretch, use --from and --to.";
  return [
    stride > 1 && thinning,
    isTrimmed &&
      `${name} has very large messages: raw data is left out, and the longest lists are thinned evenly.`,
    !isTimed &&
      total > 1 &&
      !isConfiguration &&
      `The times of ${name} do not rise, so it plays in the order of the file, ten frames a second.`,
  ].filter(Boolean);
}

function contains(corners, [x, y]) {
  const crossings = corners.filter(([ax, ay], i) => {
    const [bx, by] = corners.at(i - 1);
    return ay > y !== by > y && x < ax + ((y - ay) / (by - ay)) * (bx - ax);
  });
  return crossings.length % 2 === 1;
}

class Scene {
  chosenKey = null; // Of a thing, or the number of a channel.
  followedKey = null;
  isFollowing = true;
  hasLabels = false;
  opened = new Set([".base", ".base.position", ".header"]);

  constructor(channels) {
    this.channels = channels;
    this.player = new Player(momentsOf(channels));
    this.canvas = html("canvas", {
      role: "img",
      "aria-label": "Bird's-eye view",
      onkeydown: (event) => this.onKey(event),
    });
    const picture = html("div.picture", this.canvas);
    this.view = new Viewport(this.canvas, {
      change: () => this.paint(),
      click: (event) => this.chooseAt(this.view.pixelOf(event)),
      pan: () => this.follow(false),
    });
    this.painter = new Painter(this.canvas, this.view);
    this.followButton = button(
      "Follow",
      () => this.follow(!this.isFollowing),
      "Keep the chosen object, or the host, in the middle",
    );
    const readout = html("div.readout");
    this.canvas.onmousemove = (event) => {
      readout.textContent = `${this.view
        .toPlane(this.view.pixelOf(event))
        .map((v) => v.toFixed(2))
        .join(", ")} m`;
    };
    picture.append(
      html(
        "div.tools",
        this.followButton,
        button("Fit", () => this.fit(true), "Show everything"),
        this.view.zoomButtons(),
      ),
      readout,
    );
    this.hostNote = html(
      "p.note",
      "No channel says where the host is, so detections are drawn around a vehicle at the origin. Add the ground truth to the report.",
    );
    this.content = [
      html("div.stage", picture, this.makePanel()),
      this.player.element,
      ...channels.flatMap(notesOn).map((note) => html("p.note", note)),
      this.hostNote,
    ];
  }

  makePanel() {
    const layers = this.channels.map((channel) => {
      const show = (isShown) => {
        channel.isShown = isShown;
        this.update();
      };
      const about = {
        title: `${channel.topic}: ${channel.type} in ${channel.source}, ${counted(channel.total, "frame")}`,
      };
      return checkbox(true, show, about, swatch(channel.colour), html("span.cut", channel.name));
    });
    const labels = checkbox(
      false,
      (isOn) => {
        this.hasLabels = isOn;
        this.paint();
      },
      html("span.faint", "Show IDs"),
    );
    this.choices = html("select", {
      "aria-label": "What to inspect",
      onchange: () => this.choose(this.choices.value),
    });
    this.values = html("div.values");
    return html("aside", html("div", layers, labels), html("div", this.choices, this.values));
  }

  // Only once the picture has a size.
  start() {
    shownTime.listen(() => this.update());
    onThemeChange(() => this.paint());
    this.player.step(0);
    const host = this.world.things.find(({ isHost }) => isHost);
    this.choose(host?.key ?? "0");
    if (!host) return this.fit(false);
    const range = this.world.sensors.find((sensor) => sensor.range > 0)?.range ?? 60;
    this.view.measure();
    this.view.scale = Math.max(4, this.view.width / 2 / (range + 8));
    this.follow(true);
  }

  thing(key) {
    return this.world.things.find((each) => each.key === key);
  }

  update() {
    this.world = worldAt(this.channels, shownTime.value);
    this.hostNote.hidden = !this.world.isHostUnknown;
    this.listChoices();
    this.inspect();
    this.paint();
  }

  paint() {
    if (!this.world) return;
    const moving = this.world.things.filter(({ list }) => list === "moving_object");
    const followed =
      this.thing(this.followedKey) ?? moving.find(({ isHost }) => isHost) ?? moving[0];
    const origin = this.isFollowing && followed?.pose.origin;
    if (origin && Number.isFinite(origin[0] + origin[1])) this.view.centre = origin.slice(0, 2);
    this.painter.paint(this.world, this.thing(this.chosenKey), this.hasLabels);
  }

  follow(isOn) {
    this.isFollowing = isOn;
    this.followedKey = this.chosenKey;
    this.followButton.setAttribute("aria-pressed", isOn);
    this.paint();
  }

  // What moves is looked at through the whole trace, so that it stays in the picture.
  fit(withRoad) {
    const { times } = this.player;
    const samples = [0, 0.25, 0.5, 0.75, 1].map((share) =>
      worldAt(this.channels, times[Math.floor(share * (times.length - 1))]),
    );
    const points = [this.world, ...samples].flatMap(({ things, lines, clouds, sensors }) => [
      ...things.filter(({ list }) => withRoad || list === "moving_object").flatMap(outlineOf),
      ...[...lines, ...clouds].flatMap((each) => each.points),
      ...sensors.map(({ pose }) => pose.origin),
    ]);
    const { surfaces = [], lines = [] } =
      ((withRoad || points.length === 0) && this.world.road) || {};
    const corners = [...surfaces, ...lines].flatMap(({ bounds }) => [bounds, bounds.slice(2)]);
    this.follow(false);
    this.view.fit(boundsOf(points.concat(corners)), 12);
  }

  // Clicking again moves on to whatever else is there.
  chooseAt(pixel) {
    const distance = ({ pose }) =>
      Math.hypot(...this.view.toPixel(pose.origin).map((v, i) => v - pixel[i]));
    const hits = this.world.things
      .filter(
        (thing) =>
          distance(thing) < REACH_PIXELS || contains(outlineOf(thing), this.view.toPlane(pixel)),
      )
      .sort(
        (a, b) =>
          (b.list === "moving_object") - (a.list === "moving_object") ||
          a.isDetection - b.isDetection,
      );
    const next = hits[(hits.findIndex(({ key }) => key === this.chosenKey) + 1) % hits.length];
    if (next) this.choose(next.key);
  }

  choose(key) {
    this.chosenKey = key;
    this.update();
  }

  listChoices() {
    const isMoving = ({ list }) => list === "moving_object";
    const listed = this.channels.map((channel) =>
      this.world.things
        .filter((thing) => thing.channel === channel)
        .sort((a, b) => isMoving(b) - isMoving(a))
        .filter(({ key }, i) => i < MOST_CHOICES || key === this.chosenKey),
    );
    const keys = listed
      .flat()
      .map(({ key }) => key)
      .join();
    if (keys !== this.listedKeys) {
      this.listedKeys = keys;
      const optionOf = (thing) => html("option", { value: thing.key }, nameOfThing(thing));
      const groups = this.channels.map(({ name, type, index }) =>
        html(
          "optgroup",
          { label: name },
          html("option", { value: index }, `the whole ${type}`),
          listed[index].map(optionOf),
        ),
      );
      refill(this.choices, groups);
    }
    this.choices.value = this.chosenKey;
  }

  inspect() {
    const thing = this.thing(this.chosenKey);
    const channel = thing?.channel ?? this.channels[this.chosenKey];
    const index = channel?.indexAt(shownTime.value) ?? -1;
    if (index < 0) return refill(this.values, html("p.faint", "Not there at this time."));
    const { number, time } = channel.frames[index];
    const message = thing?.message ?? { ...channel.message(index), ...channel.still(index) };
    refill(
      this.values,
      pair("Frame", `${number}, at ${time.toFixed(3)} s`),
      thing && factsOfThing(thing),
      html("div.tree", treeOf(message, this.opened)),
    );
  }

  onKey(event) {
    const action = {
      " ": () => this.player.playOrPause(),
      ArrowLeft: () => this.player.step(-1),
      ArrowRight: () => this.player.step(1),
      "+": () => this.view.zoom(1.5),
      "-": () => this.view.zoom(1 / 1.5),
    }[event.key];
    if (action && !event.ctrlKey && !event.metaKey && !event.altKey) {
      event.preventDefault();
      action();
    }
  }
}

export async function sceneSection() {
  if (report.channels.length === 0) return null;
  const scene = new Scene(await loadChannels());
  return { title: "Scene", content: scene.content, start: () => scene.start() };
}
