// The frames of one OSI channel, as scene.c laid them out. They are decoded when they are needed.
import { lastUpTo } from "./data.js";
import { decode } from "./protobuf.js";

const PART_COUNT = 9;
const HEAD_SIZE = 16 + 4 * PART_COUNT;
const UNTIMED_STEP = 0.1;
const REMEMBERED_FRAMES = 8;

function splitFrames(bytes) {
  const view = new DataView(bytes.buffer);
  const frames = [];
  for (let at = 0, still = []; at < bytes.length;) {
    const head = at;
    const parts = [];
    at += HEAD_SIZE;
    for (let part = 0; part < PART_COUNT; part++) {
      parts.push(bytes.subarray(at, (at += view.getUint32(head + 16 + 4 * part, true))));
    }
    const [body, ...news] = parts;
    if (news.some((part) => part.length > 0)) {
      still = news.map((part, i) => (part.length > 0 ? part : still[i]));
    }
    frames.push({
      time: view.getFloat64(head, true),
      number: view.getFloat64(head + 8, true),
      body,
      still,
    });
  }
  return frames;
}

export class Channel {
  #messages = new Map();
  #still = { parts: null, decoded: [], fields: {} };
  isShown = true;

  constructor(heading, bytes, schema) {
    Object.assign(this, heading, { schema, frames: splitFrames(bytes) });
    const { frames } = this;
    const rises = frames.every(({ time }, i) => time >= (frames[i - 1]?.time ?? -Infinity));
    this.isConfiguration = this.type === "SensorViewConfiguration";
    this.isTimed = rises && (frames.length === 1 || frames.at(-1).time > frames[0].time);
  }

  // Frames without times that rise are played in the order of the file.
  spreadFrom(start) {
    for (const frame of this.frames) frame.time = start + frame.number * UNTIMED_STEP;
  }

  // A configuration holds from the start, whenever it was recorded.
  indexAt(time) {
    const index = lastUpTo(this.frames.length, (i) => this.frames[i].time, time + 1e-6);
    return this.isConfiguration ? Math.max(0, index) : index;
  }

  message(index) {
    if (!this.#messages.has(index)) {
      this.#messages.set(
        index,
        decode(this.schema.get(`osi3.${this.type}`), this.frames[index].body),
      );
      if (this.#messages.size > REMEMBERED_FRAMES)
        this.#messages.delete(this.#messages.keys().next().value);
    }
    return this.#messages.get(index);
  }

  // The fields of GroundTruth that stand still. It is the same object until one of them changes.
  still(index) {
    const parts = this.frames[index].still;
    const before = this.#still;
    if (parts !== before.parts) {
      const type = this.schema.get("osi3.GroundTruth");
      const decoded = parts.map((part, i) =>
        part === before.parts?.[i] ? before.decoded[i] : part && decode(type, part),
      );
      this.#still = { parts, decoded, fields: Object.assign({}, ...decoded) };
    }
    return this.#still.fields;
  }
}
