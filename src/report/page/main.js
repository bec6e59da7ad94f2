// Puts the page together from the sections for which there is something to show.
import { comparisonSection } from "./comparison.js";
import { report } from "./data.js";
import { logicSection } from "./diagram.js";
import { html } from "./dom.js";
import { filesSection, findingsSection, warningsSection } from "./findings.js";
import { setWholeSpan } from "./plot.js";
import { sceneSection } from "./scene.js";
import { loadSeries } from "./series.js";
import { signalsSection } from "./signals.js";

async function makeSections() {
  const allSeries = await loadSeries();
  setWholeSpan(allSeries);
  return [
    await sceneSection(),
    comparisonSection(allSeries),
    signalsSection(allSeries),
    await logicSection(),
    findingsSection(),
    warningsSection(),
    filesSection(),
  ].filter(Boolean);
}

const [page, navigation, pageHeading, footer] = ["main", "nav", "h1", "footer"].map((tag) =>
  document.querySelector(tag),
);
document.title = pageHeading.textContent = pageHeading.title = report.title;
footer.textContent = `Made by costep ${report.version}`;
try {
  for (const { title, badge, content, start } of await makeSections()) {
    const id = title.toLowerCase();
    page.append(html("section", { id, "aria-label": title }, content));
    navigation.append(html("a", { href: `#${id}` }, title, badge));
    start?.();
  }
} catch (failure) {
  page.append(html("p.bad", `This browser cannot show the whole report: ${failure}`));
  throw failure;
} finally {
  page.removeAttribute("aria-busy");
}
