// One plot, drawn by dygraphs while it is on the screen. All plots share their span and their cursor.
import { Shared, shownTime, wantedTime } from "./data.js";
import { colour, html, onThemeChange, seconds } from "./dom.js";
import { TIME, dateOrigin } from "./series.js";

export const timeSpan = new Shared();
export const pointedTime = new Shared();
export const cursorTime = () => pointedTime.value ?? shownTime.value;

// Its legend sets styles in a way that the page's policy forbids.
Dygraph.PLUGINS = Dygraph.PLUGINS.filter((plugin) => plugin !== Dygraph.Plugins.Legend);

const plotOfElement = new WeakMap();
const livePlots = new Set();
const watcher = new IntersectionObserver(
  (changes) =>
    changes.forEach(({ target, isIntersecting }) => plotOfElement.get(target).show(isIntersecting)),
  { rootMargin: "600px" },
);
let wholeSpan = [0, 1];

timeSpan.listen(() => livePlots.forEach((plot) => plot.followSpan()));
for (const time of [pointedTime, shownTime])
  time.listen(() => livePlots.forEach((plot) => plot.moveCursor()));
onThemeChange(() => [...livePlots].forEach((plot) => plot.show(true)));

export function setWholeSpan(allSeries) {
  const filled = allSeries.filter(({ count }) => count > 0);
  const start = Math.min(...filled.map((series) => series.at(0, TIME)));
  const end = Math.max(...filled.map((series) => series.at(series.count - 1, TIME)));
  if (filled.length > 0) wholeSpan = end > start ? [start, end] : [start - 1, start + 1];
  resetSpan();
}

export const resetSpan = () => timeSpan.set(wholeSpan);

export function zoomAround(time) {
  const reach = (wholeSpan[1] - wholeSpan[0]) / 40;
  timeSpan.set([Math.max(wholeSpan[0], time - reach), Math.min(wholeSpan[1], time + reach)]);
  wantedTime.set(time);
}

export function spellTime(time) {
  const date = new Date((dateOrigin + time) * 1000);
  return Number.isNaN(date.getTime())
    ? seconds(time)
    : date
        .toISOString()
        .replace("T", " ")
        .replace(/(\.000)?Z/, "");
}

// dygraphs takes the label of a tick for HTML.
const asLabel = (text) => html("span", text).innerHTML;

function timeTicks(from, to, pixels, option, graph) {
  if (dateOrigin === undefined || to - from < 10) {
    return Dygraph.numericLinearTicks(from, to, pixels, option, graph).map(({ v }) => ({
      v,
      label: seconds(v),
    }));
  }
  const dateOption = (name) =>
    ({ labelsUTC: true, axisLabelFormatter: Dygraph.dateAxisLabelFormatter })[name] ?? option(name);
  const ticks = Dygraph.dateTicker(
    (dateOrigin + from) * 1000,
    (dateOrigin + to) * 1000,
    pixels,
    dateOption,
    graph,
  );
  return ticks.map(({ v, label }) => ({ v: v / 1000 - dateOrigin, label }));
}

function valueTicks(lines) {
  const { labels } = lines.length === 1 ? lines[0].series : { labels: [] };
  const isWhole = lines.every(({ series }) => series.isHeld);
  const spell = (v, span) => {
    const digits = Math.min(16, 3 + Math.max(0, Math.ceil(Math.log10(Math.abs(v) / span))));
    const short = Number(v.toPrecision(digits));
    return Math.abs(v) >= 1e7 && digits < 7 ? short.toExponential() : String(short);
  };
  return (from, to, ...rest) =>
    Dygraph.numericLinearTicks(from, to, ...rest)
      .map(({ v }) => (Math.abs(v) < Math.abs(to - from) * 1e-9 ? 0 : v))
      .filter((v) => !isWhole || Number.isInteger(v))
      .map((v) => ({
        v,
        label: asLabel(labels.length > 0 ? (labels[v] ?? "") : spell(v, Math.abs(to - from))),
      }));
}

// Lines need not share their times, so each point has a row of its own.
function rowsOf(lines) {
  const rows = lines.flatMap(({ series, column }, place) =>
    Array.from({ length: series.count }, (_, index) => {
      const row = Array(lines.length + 1).fill(null);
      const value = series.at(index, column);
      row[0] = series.at(index, TIME);
      row[place + 1] = Number.isFinite(value) ? value : NaN;
      return row;
    }),
  );
  return rows.sort((a, b) => a[0] - b[0]);
}

export class Plot {
  #graph = null;
  #holder = html("div");
  #cursor = html("div.cursor", { hidden: "" });

  // A line is {series, column, colour, style, readout}: `style` holds options of dygraphs, and the
  // element `readout` gets the value at the cursor. `underlay` may draw behind the lines.
  constructor(lines, underlay = null) {
    Object.assign(this, { lines, underlay });
    this.element = html("div.chart", this.#holder, this.#cursor, {
      onmousemove: (event) => pointedTime.set(this.#timeAt(event)),
      onmouseleave: () => pointedTime.set(null),
      onmousedown: (event) => (this.pressedAt = event.clientX),
      onclick: (event) =>
        Math.abs(event.clientX - this.pressedAt) < 3 && wantedTime.set(this.#timeAt(event)),
      onwheel: (event) => (event.ctrlKey || event.metaKey) && this.#zoom(event),
    });
    plotOfElement.set(this.element, this);
    watcher.observe(this.element);
  }

  show(isShown) {
    this.#graph?.destroy();
    this.#graph = null;
    livePlots.delete(this);
    if (isShown && this.lines.some(({ series }) => series.count > 0)) {
      this.#graph = new Dygraph(this.#holder, rowsOf(this.lines), this.#options());
      livePlots.add(this);
      this.moveCursor();
    }
  }

  followSpan() {
    if (String(this.#graph.xAxisRange()) !== String(timeSpan.value)) {
      this.#graph.updateOptions({ dateWindow: [...timeSpan.value] });
    }
    this.moveCursor();
  }

  // Without a cursor, the readouts show where each line ends.
  moveCursor() {
    const time = cursorTime();
    this.#cursor.hidden = time === null || time < timeSpan.value[0] || time > timeSpan.value[1];
    this.#cursor.style.left = `${this.#graph.toDomXCoord(time)}px`;
    for (const { series, column, readout } of this.lines.filter((line) => line.readout)) {
      readout.textContent = series.spell(
        series.valueAt(time ?? series.at(series.count - 1, TIME), column),
      );
    }
  }

  #timeAt(event) {
    const time = this.#graph?.toDataXCoord(
      event.clientX - this.element.getBoundingClientRect().left,
    );
    return Math.max(timeSpan.value[0], Math.min(timeSpan.value[1], time ?? 0));
  }

  #zoom(event) {
    event.preventDefault();
    const time = this.#timeAt(event);
    const [from, to] = timeSpan.value.map(
      (end) => time + (end - time) * Math.exp(event.deltaY * 0.004),
    );
    if (to - from > 1e-6) timeSpan.set([Math.max(wholeSpan[0], from), Math.min(wholeSpan[1], to)]);
  }

  #options() {
    const styleOf = ({ series, colour: name, style }) => ({
      color: colour(name),
      stepPlot: series.isHeld,
      ...style,
    });
    return {
      labels: ["time", ...this.lines.map((_, i) => `line${i}`)],
      series: Object.fromEntries(this.lines.map((line, i) => [`line${i}`, styleOf(line)])),
      dateWindow: [...timeSpan.value],
      axes: {
        x: { ticker: timeTicks, pixelsPerLabel: 90, axisLabelWidth: 100 },
        y: { ticker: valueTicks(this.lines), pixelsPerLabel: 17, axisLabelWidth: 64 },
      },
      interactionModel: { ...Dygraph.defaultInteractionModel, dblclick: resetSpan },
      underlayCallback: this.underlay,
      drawCallback: (graph) => {
        const span = graph.xAxisRange();
        if (graph === this.#graph && String(span) !== String(timeSpan.value))
          timeSpan.set([...span]);
      },
      connectSeparatedPoints: true,
      highlightCircleSize: 0,
      strokeWidth: 1.5,
      pointSize: 2,
      yRangePad: 6,
      gridLineColor: colour("rule"),
      axisLineColor: colour("rule"),
    };
  }
}
