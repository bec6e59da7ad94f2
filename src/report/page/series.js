// The points of each signal, as plots.c laid them out.
import { lastUpTo, report, unpack } from "./data.js";
import { rounded } from "./dom.js";

export const [TIME, VALUE, LOWER, REFERENCE, UPPER, EXCESS] = [0, 1, 2, 3, 4, 5];

// Tables with dates are all counted from the origin of the first.
export const dateOrigin = report.series.find(({ origin }) => origin !== undefined)?.origin;

class Series {
  constructor(heading, numbers) {
    Object.assign(this, heading, { numbers, width: heading.isFunnel ? EXCESS + 1 : VALUE + 1 });
    this.shift = this.origin === undefined ? 0 : this.origin - dateOrigin;
  }

  at(index, column) {
    return this.numbers[index * this.width + column] + (column === TIME ? this.shift : 0);
  }

  // As it is drawn. Undefined outside its span.
  valueAt(time, column) {
    const index = lastUpTo(this.count, (i) => this.at(i, TIME), time + 1e-9);
    if (index < 0 || time > this.at(this.count - 1, TIME) + 1e-9) return undefined;
    const [start, value] = [this.at(index, TIME), this.at(index, column)];
    if (this.isHeld || time <= start + 1e-9) return value;
    return (
      value +
      ((time - start) / (this.at(index + 1, TIME) - start)) * (this.at(index + 1, column) - value)
    );
  }

  get isHeld() {
    return Boolean(this.isStepped) && !this.isFunnel;
  }

  spell(value) {
    if (value === undefined) return "–";
    if (this.labels.length > 0) return this.labels[value] ?? "(another text)";
    return `${rounded(value)} ${this.unit === "1" ? "" : this.unit}`.trim();
  }
}

export async function loadSeries() {
  const numbers = new Float64Array((await unpack(report.points)).buffer);
  let used = 0;
  return report.series.map((heading) => {
    const series = new Series(heading, numbers.subarray(used));
    used += series.count * series.width;
    return series;
  });
}
