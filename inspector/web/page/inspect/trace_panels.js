// The panels that show what the trace holds, and what the comparison found.
import { sourceCard } from "../code.js";
import { element, factList, menu, notice, section } from "../dom.js";
import { route } from "../route.js";
import { comparisonName, detailCards, differenceViewer, headline, mostTelling, sides } from "../verdict.js";
import { unpackPicture } from "../viewer/picture.js";
import { NEW_PICTURE, Viewer } from "../viewer/viewer.js";
import { ask } from "./server.js";

/** @import {CallDetail, Comparison, Difference, Evidence} from "../types.js" */
/** @import {Checks} from "./checks.js" */

/**
 * @typedef {object} Request What a panel is to show.
 * @property {CallDetail} call
 * @property {number} driver
 * @property {string[]} drivers
 * @property {Checks} checks
 * @property {(edits: number) => void} onEdit to call when a shader has changed, with how many are edited
 * @property {AbortSignal} signal aborted when the user has moved on
 */

/** @typedef {(request: Request) => Promise<import("../dom.js").Child[]>} Panel */

/**
 * The comparison that the route names.
 * @param {Comparison[]} comparisons
 */
export function chosenComparison(comparisons) {
  return Math.min(route.index("comparison", mostTelling(comparisons)), comparisons.length - 1);
}

/**
 * The change of route that shows one of a comparison's differences.
 * @param {Comparison} comparison
 * @param {number} index
 */
export function toDifference({ differences }, index) {
  return { ...NEW_PICTURE, tab: "verdict", difference: index, call: differences[index].call };
}

/** @type {Panel} */
export async function verdictPanel({ call, checks, driver, signal }) {
  await checks.finished;
  if (!checks.comparisons) throw new Error(checks.error);
  const place = chosenComparison(checks.comparisons);
  const comparison = checks.comparisons[place];
  const { differences } = comparison;
  const named = route.index("difference");
  const index =
    differences[named]?.call === call.call ? named : differences.findIndex((one) => one.call === call.call);
  /** @type {Difference | undefined} */
  const difference =
    index < 0 ? undefined : await ask("difference", { driver, comparison: place, index }, signal);
  /** @param {number} other */
  const link = (other) => route.link(toDifference(comparison, other));
  const choices = checks.comparisons.map((one, value) => ({
    value: String(value),
    label: comparisonName(one),
  }));
  const chooser = menu("Compare", choices, String(place), (value) => {
    const chosen = checks.comparisons?.[Number(value)];
    route.go({ comparison: value, ...(chosen?.differences.length ? toDifference(chosen, 0) : {}) });
  });
  const position = index > 0 && element("b", {}, `Difference ${index + 1}, at call ${call.call}. `);
  const elsewhere =
    differences.length > 0 &&
    notice(
      "empty",
      "No difference is listed at this call",
      element("a", { href: link(0) }, "Go to the first one"),
    );
  return [
    element(
      "div",
      "first-screen",
      element("div", "spread", headline(comparison), choices.length > 1 && chooser),
      difference ? element("p", "blame", position, difference.blame) : sides(comparison),
      element("div", "pictures", difference ? await differenceViewer(comparison, difference) : elsewhere),
    ),
    element("div", "cards", ...detailCards(comparison, index, difference, link)),
  ];
}

/**
 * @param {Request} request
 * @returns {Promise<HTMLElement>}
 */
async function evidenceCard({ call, signal }) {
  const index = Math.min(route.index("evidence"), call.evidence.length - 1);
  /** @type {Evidence} */
  const { picture, note } = await ask("evidence", { call: call.call, index }, signal);
  const choices = call.evidence.map((label, value) => ({ value: String(value), label }));
  const choose = menu("Picture", choices, String(index), (evidence) =>
    route.go({ ...NEW_PICTURE, evidence }),
  );
  const subject = picture && { title: call.evidence[index], note, picture: await unpackPicture(picture) };
  return element(
    "section",
    "card evidence",
    element("div", "spread", element("h2", {}, "Recorded under capture"), choices.length > 1 && choose),
    subject ? new Viewer({ subjects: [subject] }).element : notice("empty", "No pixels", note),
  );
}

/** @type {Panel} */
export async function callPanel(request) {
  const { call } = request;
  /** @type {import("../types.js").Facts} */
  const place = [
    ["Frame", String(call.frame)],
    ["Thread", String(call.thread)],
    ["Result", call.result],
    ["Noted", call.remarks],
    ...(call.copies.at(0)?.facts ?? []),
  ];
  return [
    element(
      "div",
      "cards",
      section(
        "Arguments",
        call.arguments.length > 0 ? factList(call.arguments) : element("p", "quiet", "None"),
      ),
      section("In the trace", factList(place.filter(([, value]) => value !== ""))),
      call.stack.length > 0 &&
        section(
          "Called from",
          element("ol", "stack", ...call.stack.map((frame) => element("li", {}, frame))),
        ),
    ),
    ...call.sources.map((source) => sourceCard(source)),
    call.evidence.length > 0 && (await evidenceCard(request)),
  ];
}
