// A plot for each signal, and one in which chosen signals lie over each other.
import { shownTime } from "./data.js";
import {
  button,
  checkbox,
  counted,
  fileName,
  html,
  pair,
  refill,
  rounded,
  rowList,
  searchBox,
  swatch,
} from "./dom.js";
import { Plot, cursorTime, pointedTime, resetSpan, spellTime } from "./plot.js";
import { VALUE } from "./series.js";

export function plotBar(title, ...more) {
  const clock = html("span.clock");
  for (const time of [pointedTime, shownTime]) {
    time.listen(() => (clock.textContent = cursorTime() === null ? "" : spellTime(cursorTime())));
  }
  const hint = html("span.faint.grow", "Drag to zoom, Shift-drag to pan");
  return html("div.bar", html("h2", title), hint, clock, ...more, button("Reset zoom", resetSpan));
}

export function thinningNote(allSeries) {
  const thinned = allSeries.filter(({ slot }) => slot > 0);
  const largest = (key) => Math.max(...thinned.map((series) => series[key]));
  return (
    thinned.length > 0 &&
    html(
      "p.note",
      `Thinned: ${counted(thinned.length, "signal")} of up to ${counted(largest("rows"), "row")}. Of every stretch of at most ` +
        `${rounded(largest("slot"), 3)} s, the first, last, lowest and highest values are kept, so no peak is lost. To see more of a stretch, use --from and --to.`,
    )
  );
}

class Overlay {
  element = html("div.plot.large", { hidden: "" });
  #chosen = new Set();

  set(series, isChosen) {
    this.#chosen[isChosen ? "add" : "delete"](series);
    const lines = [...this.#chosen].map((each, i) => ({
      series: each,
      column: VALUE,
      colour: `line${i % 6}`,
      readout: html("b"),
    }));
    const legend = lines.map((line) => pair([swatch(line.colour), line.series.name], line.readout));
    refill(this.element, html("div.about", legend), new Plot(lines).element);
    this.element.hidden = lines.length === 0;
  }
}

export function signalsSection(allSeries) {
  const plain = allSeries.filter(({ isFunnel }) => !isFunnel);
  if (plain.length === 0) return null;
  const overlay = new Overlay();
  const hasSources = plain.some(({ source }) => source !== plain[0].source);
  const rows = rowList(plain, (series) => {
    const readout = html("span.value", series.count === 0 && "no values");
    const about = html(
      "div.about",
      html("h3", series.name, series.unit && html("span.faint", ` [${series.unit}]`)),
      hasSources && html("span.faint", fileName(series.source)),
      readout,
      plain.length > 1 && checkbox(false, (isOn) => overlay.set(series, isOn), "Overlay"),
    );
    return html(
      "div.plot",
      about,
      new Plot([{ series, column: VALUE, colour: "line0", readout }]).element,
    );
  });
  const filter = searchBox(`Filter ${counted(plain.length, "signal")}`, (matches) =>
    rows.show(plain.filter(({ name }) => matches(name))),
  );
  const bar = plotBar("Signals", plain.length > 3 && filter);
  return { title: "Signals", content: [bar, thinningNote(plain), overlay.element, rows.element] };
}
