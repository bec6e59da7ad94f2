// Making elements. Strings become text nodes, so nothing from a user's file is ever read as HTML.

function fill(element, classes, content) {
  element.classList.add(...classes);
  for (const item of content.flat()) {
    if (typeof item === "string" || item instanceof Node) {
      element.append(item);
    } else if (item) {
      for (const [name, value] of Object.entries(item)) {
        if (typeof value === "function") element[name] = value;
        else element.setAttribute(name, value);
      }
    }
  }
  return element;
}

// html("div.bar", {title: "…", onclick() {}}, "text", child, [more], false)
export function html(selector, ...content) {
  const [tag, ...classes] = selector.split(".").filter(Boolean);
  return fill(document.createElement(tag), classes, content);
}

export function svg(selector, ...content) {
  const [tag, ...classes] = selector.split(".").filter(Boolean);
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), classes, content);
}

export function refill(element, ...content) {
  element.replaceChildren();
  fill(element, [], content);
}

export const button = (text, onclick, title = text) => html("button", { onclick, title }, text);
export const pair = (name, value) => html("div.pair", html("span", name), html("span", value));

export function swatch(colourName) {
  const element = html("span.swatch");
  element.style.background = `var(--${colourName})`;
  return element;
}

export function checkbox(isChecked, change, ...label) {
  const box = html("input", { type: "checkbox", onchange: () => change(box.checked) });
  box.checked = isChecked;
  return html("label", box, ...label);
}

export function searchBox(placeholder, change) {
  const box = html("input", { type: "search", placeholder, "aria-label": placeholder });
  box.oninput = () => change((text) => text.toLowerCase().includes(box.value.toLowerCase()));
  return box;
}

// Rows are made a batch at a time, since thousands would keep the page from opening at once.
export function rowList(items, makeRow) {
  const BATCH = 100;
  const made = new Map();
  const element = html("div.rows");
  const rowOf = (item) => made.get(item) ?? made.set(item, makeRow(item)).get(item);
  const show = (shown, count = BATCH) => {
    const more = button(`Show more of ${shown.length.toLocaleString("en")}`, () =>
      show(shown, count + BATCH),
    );
    refill(
      element,
      shown.slice(0, count).map(rowOf),
      shown.length > count && html("div.bar", more),
    );
  };
  show(items);
  return { element, show };
}

// A canvas cannot follow the style sheet by itself.
const knownColours = new Map();
const darkness = matchMedia("(prefers-color-scheme: dark)");
export const onThemeChange = (repaint) => darkness.addEventListener("change", repaint);
onThemeChange(() => knownColours.clear());

export function colour(name) {
  if (!knownColours.has(name)) {
    knownColours.set(name, getComputedStyle(document.body).getPropertyValue(`--${name}`).trim());
  }
  return knownColours.get(name);
}

export const fileName = (path) => path.slice(path.lastIndexOf("/") + 1);
export const counted = (count, noun) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
export const rounded = (number, digits = 7) =>
  String(Number.isInteger(number) ? number : Number(number.toPrecision(digits)));
export const seconds = (time) => `${Number(time.toFixed(6))} s`;
