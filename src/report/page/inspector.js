// The values of a message or of one thing in the scene.
import { html, pair, rounded } from "./dom.js";
import { headingOf, vectorOf } from "./pose.js";

const LONGEST_LIST = 200;

const words = (name) =>
  String(name)
    .replace(/^TYPE_/, "")
    .replaceAll("_", " ")
    .toLowerCase();

export function nameOfThing({ message, list, id, isHost, isDetection }) {
  const about = message.candidate?.[0] ?? message;
  const type =
    about.vehicle_classification?.type ??
    about.type ??
    (list === "stationary_object" && about.classification?.type);
  const kind = type && !/UNKNOWN|OTHER|^\d/.test(type) ? type : list;
  return `${isHost ? "host " : isDetection ? "detected " : ""}${words(kind)} ${id}`;
}

export function factsOfThing({ pose, base, isDetection }) {
  const fixed = (numbers, between, digits = 2) =>
    numbers.map((number) => number.toFixed(digits).replace(/^-(?=[0.]+$)/, "")).join(between);
  const { length = 0, width = 0, height = 0 } = base.dimension ?? {};
  return html(
    "div.facts",
    pair("In the world", `${fixed(pose.origin.slice(0, 2), ", ")} m`),
    pair("Heading", `${fixed([(headingOf(pose) * 180) / Math.PI], "", 1)}°`),
    isDetection && pair("From the sensor", `${fixed([Math.hypot(...vectorOf(base.position))])} m`),
    base.velocity &&
      pair(
        isDetection ? "Relative speed" : "Speed",
        `${fixed([Math.hypot(...vectorOf(base.velocity))])} m/s`,
      ),
    base.dimension && pair("Size", `${fixed([length, width, height], " × ")} m`),
  );
}

function branchesOf(message) {
  return Object.entries(message).flatMap(([name, value]) => {
    if (!Array.isArray(value)) return [[name, value]];
    const shown = value.slice(0, LONGEST_LIST).map((item, i) => [`${name}[${i}]`, item]);
    return value.length > LONGEST_LIST
      ? [...shown, [name, `${value.length - LONGEST_LIST} more`]]
      : shown;
  });
}

// `opened` holds the paths of the open branches, so that they stay open from frame to frame.
export function treeOf(message, opened, path = "") {
  return branchesOf(message).map(([name, value]) => {
    if (typeof value !== "object")
      return pair(name, typeof value === "number" ? rounded(value, 10) : String(value));
    if (Object.keys(value).join() === "value") return pair(name, String(value.value));
    const here = `${path}.${name}`;
    const content = html("div", opened.has(here) && treeOf(value, opened, here));
    const onclick = () => {
      if (!opened.delete(here)) content.replaceChildren(...treeOf(value, opened.add(here), here));
    };
    return html(
      "details",
      opened.has(here) && { open: "" },
      html("summary", { onclick }, name),
      content,
    );
  });
}
