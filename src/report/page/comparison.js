// Results beside their reference: the funnel, and where it is left. What differs comes first.
import { report } from "./data.js";
import { colour, counted, html, pair, rowList, seconds, swatch } from "./dom.js";
import { Plot, spellTime, zoomAround } from "./plot.js";
import { EXCESS, LOWER, REFERENCE, TIME, UPPER, VALUE } from "./series.js";
import { plotBar, thinningNote } from "./signals.js";

function paintFunnel(series, pen, area, graph) {
  const pixel = (index, column) =>
    graph.toDomCoords(series.at(index, TIME), series.at(index, column));
  pen.save();
  Object.assign(pen, { fillStyle: colour("good"), globalAlpha: 0.2 });
  pen.beginPath();
  for (let i = 0; i < series.count; i++) pen.lineTo(...pixel(i, UPPER));
  for (let i = series.count - 1; i >= 0; i--) pen.lineTo(...pixel(i, LOWER));
  pen.fill();
  pen.fillStyle = colour("bad");
  const isOutside = (index) => index < series.count && series.at(index, EXCESS) > 0;
  for (let first = 0, last = 0; first < series.count; first = ++last) {
    if (!isOutside(first)) continue;
    while (isOutside(last + 1)) last++;
    const [left, right] = [pixel(first, VALUE)[0] - 1.5, pixel(last, VALUE)[0] + 1.5];
    pen.globalAlpha = 0.14;
    pen.fillRect(left, area.y, right - left, area.h);
    pen.globalAlpha = 1;
    pen.fillRect(left, area.y + area.h - 4, right - left, 4);
  }
  pen.restore();
}

function funnelPlot(series) {
  const edge = { series, colour: "good", style: { strokeWidth: 0.6 } };
  const reference = {
    series,
    column: REFERENCE,
    colour: "faint",
    style: { strokeWidth: 1, strokePattern: [4, 3] },
    readout: html("span"),
  };
  const result = { series, column: VALUE, colour: "line0", readout: html("b") };
  const lines = [{ ...edge, column: LOWER }, { ...edge, column: UPPER }, reference, result];
  return {
    legend: [
      pair([swatch("line0"), "result"], result.readout),
      pair([swatch("faint"), "reference"], reference.readout),
    ],
    chart: new Plot(lines, (...given) => paintFunnel(series, ...given)).element,
  };
}

function differenceLine(
  title,
  { time = 0, field, result = "nothing", reference = "nothing" },
  series,
) {
  const when = time + (series?.shift ?? 0);
  const link = html(
    "button.link",
    { onclick: () => zoomAround(when) },
    series ? spellTime(when) : seconds(when),
  );
  return html(
    "div",
    `${title} at `,
    link,
    `: ${field ? `${field} is ` : ""}${result}, where the reference has ${reference}`,
  );
}

function comparedRow({ name, differs, message, first, largest, series: index }, allSeries) {
  const series = allSeries[index];
  const { legend, chart } = series?.count > 0 ? funnelPlot(series) : {};
  const verdict = differs ? html("span.badge.bad", "differs") : html("span.badge.good", "agrees");
  const details =
    differs &&
    html(
      "div.note",
      html("div", `${name} ${message}`),
      first && differenceLine("First", first, series),
      largest && differenceLine("Largest", largest, series),
    );
  const heading = html("h3", name, series?.unit && html("span.faint", ` [${series.unit}]`));
  return html(
    differs ? "div.plot.large" : "div.plot",
    html("div.about", heading, verdict, legend),
    chart,
    details,
  );
}

export function comparisonSection(allSeries) {
  if (report.comparisons.length === 0) return null;
  const content = report.comparisons.flatMap(
    ({ result, reference, atol, rtol, timeTolerance, items }) => {
      const agreeing = items.filter(({ differs }) => !differs);
      const summary =
        `${result} against ${reference}: ${agreeing.length} of ${items.length} agree. ` +
        `A value may be off by ${atol} or by ${rtol} times the reference, and a time by ${timeTolerance} s.`;
      const inOrder = [...items.filter(({ differs }) => differs), ...agreeing];
      return [
        html("p.note", summary),
        rowList(inOrder, (item) => comparedRow(item, allSeries)).element,
      ];
    },
  );
  const differing = report.comparisons
    .flatMap(({ items }) => items)
    .filter(({ differs }) => differs).length;
  return {
    title: "Comparison",
    badge:
      differing > 0
        ? html("span.badge.bad", counted(differing, "difference"))
        : html("span.badge.good", "agrees"),
    content: [
      plotBar("Comparison"),
      thinningNote(allSeries.filter(({ isFunnel }) => isFunnel)),
      ...content,
    ],
  };
}
