// The page that glwitness report writes. All that it shows is in the JSON inside it.
import { callText } from "./code.js";
import { element, fill, notice, section } from "./dom.js";
import { masthead } from "./masthead.js";
import { route } from "./route.js";
import {
  comparisonName,
  detailCards,
  differenceViewer,
  headline,
  mostTelling,
  sides,
  verdictBadge,
} from "./verdict.js";
import { NEW_PICTURE, VIEWER_SHORTCUTS } from "./viewer/viewer.js";

/** @import {Difference, Report} from "./types.js" */

/** @type {Report} */
const report = JSON.parse(document.getElementById("data")?.textContent ?? "");
const main = element("main", "report");

function chosen() {
  const asked = route.index("comparison", mostTelling(report.comparisons));
  const comparison = report.comparisons[asked] ?? report.comparisons[0];
  const index = Math.min(route.index("difference"), Math.max(comparison.differences.length - 1, 0));
  return { comparison, index };
}

/** @param {number} step */
function moveAmongDifferences(step) {
  const { comparison, index } = chosen();
  if (comparison.differences[index + step]) route.go({ ...NEW_PICTURE, difference: index + step });
}

function comparisonTabs() {
  const tabs = report.comparisons.map((comparison, index) => {
    const href = route.link({ ...NEW_PICTURE, comparison: index, difference: null });
    const attributes = { href, "aria-current": comparison === chosen().comparison };
    return element("a", attributes, comparisonName(comparison), verdictBadge(comparison));
  });
  return tabs.length > 1 && element("nav", { class: "tabs", "aria-label": "Comparisons" }, ...tabs);
}

/**
 * @param {Difference} difference
 * @param {number} index
 */
function culprit(difference, index) {
  const call = difference.calls?.at(-1);
  const title = `${index > 0 ? `Difference ${index + 1} · ` : ""}Call ${difference.call} · frame ${difference.frame}`;
  return element(
    "section",
    "culprit",
    element("span", "label", title),
    call ? callText(call, true) : element("code", "call-text", difference.function),
    element("p", "blame", difference.blame),
  );
}

function show() {
  const { comparison, index } = chosen();
  const difference = comparison.differences.at(index);
  const pictures = element("div", "pictures");
  const leftOut = report.left_out.map((sentence) => element("li", {}, sentence));
  const cards = detailCards(comparison, index, difference, (other) =>
    route.link({ ...NEW_PICTURE, difference: other }),
  );
  fill(
    main,
    comparisonTabs(),
    element(
      "div",
      "first-screen",
      headline(comparison),
      sides(comparison),
      difference && culprit(difference, index),
      pictures,
    ),
    element(
      "div",
      "cards",
      ...cards,
      section("What this report leaves out", element("ul", "left-out", ...leftOut)),
    ),
    element("footer", "quiet", `Captured with ${report.trace.tool}. This file needs no network.`),
  );
  scrollTo(0, 0);
  if (!difference) return;
  differenceViewer(comparison, difference).then(
    (viewer) => fill(pictures, viewer),
    (error) => fill(pictures, notice("error", "The pictures cannot be shown", String(error))),
  );
}

/** @type {import("./masthead.js").Shortcut} */
const STEP = {
  keys: ["n", "p"],
  does: "Next or previous difference",
  run: (key) => moveAmongDifferences(key === "n" ? 1 : -1),
};

fill(document.body, masthead(report.trace, [STEP, ...VIEWER_SHORTCUTS]), main);
route.listen(show);
show();
