// What checking has found, and what each file holds.
import { report } from "./data.js";
import { counted, html, searchBox } from "./dom.js";

function findingRow({ isError, rule, where, message, count }) {
  const severity = isError ? html("span.badge.bad", "error") : html("span.badge.doubt", "warning");
  return html(
    "tr",
    html("td", severity),
    html("td", message, html("code", rule)),
    html("td.faint", where),
    html("td", count.toLocaleString("en")),
  );
}

function tablesOf(findings) {
  const bodies = new Map();
  for (const finding of findings.toSorted((a, b) => !a.isError - !b.isError)) {
    if (!bodies.has(finding.file)) bodies.set(finding.file, html("tbody"));
    bodies.get(finding.file).append(findingRow(finding));
  }
  const head = (file) =>
    html(
      "thead",
      html("tr", html("th"), html("th", file), html("th", "First place"), html("th", "Count")),
    );
  return [...bodies].map(([file, body]) => html("table", head(file), body));
}

export function findingsSection() {
  const { findings, findingCount, files } = report;
  if (!files.some(({ isChecked }) => isChecked)) return null;
  const errors = findings.filter(({ isError }) => isError).length;
  const badges = () => [
    errors > 0 && html("span.badge.bad", counted(errors, "error")),
    findings.length > errors &&
      html("span.badge.doubt", counted(findings.length - errors, "warning")),
    findings.length === 0 && html("span.badge.good", "none"),
  ];
  const tables = html("div", tablesOf(findings));
  const filter = searchBox("Filter findings", (matches) =>
    tables.querySelectorAll("tbody tr").forEach((row) => (row.hidden = !matches(row.textContent))),
  );
  return {
    title: "Findings",
    badge: badges().find(Boolean),
    content: [
      html(
        "div.bar",
        html("h2", "Findings"),
        badges(),
        html("span.grow"),
        findings.length > 5 && filter,
      ),
      findingCount > findings.length &&
        html("p.note", `These are the first of ${counted(findingCount, "finding")}.`),
      ...files
        .filter(({ isChecked }) => !isChecked)
        .map(({ name }) => html("p.note", `${name} was not checked.`)),
      findings.length > 0 && tables,
    ],
  };
}

export function filesSection() {
  if (report.files.length === 0) return null;
  const entries = report.files.map(({ name, info, isChecked }) =>
    html(
      "details.file",
      report.files.length < 4 && { open: "" },
      html("summary", name, !isChecked && html("span.faint", " (not checked)")),
      info && html("pre", info),
    ),
  );
  return { title: "Files", content: [html("div.bar", html("h2", "Files")), html("div", entries)] };
}

export function warningsSection() {
  const { warnings, warningCount } = report;
  if (warningCount === 0) return null;
  const more = warningCount > warnings.length ? [`and ${warningCount - warnings.length} more`] : [];
  return {
    title: "Warnings",
    badge: html("span.badge.doubt", String(warningCount)),
    content: [
      html("div.bar", html("h2", "Warnings while reading")),
      [...warnings, ...more].map((text) => html("p.note", text)),
    ].flat(),
  };
}
