// The parts that show a comparison and its differences, in the report and in the inspector alike.
import { callLine } from "./code.js";
import { button, counted, element, factList, grouped, notice, section } from "./dom.js";
import { areAlike, unpackMask, unpackPicture } from "./viewer/picture.js";
import { Viewer } from "./viewer/viewer.js";

/** @import {Comparison, Copy, Difference, PackedPicture, Side} from "./types.js" */
/** @import {Outline, Subject} from "./viewer/pane.js" */

const KINDS = {
  source: "What a copy read",
  texture: "Texture",
  readback: "Readback",
  frame: "Frame",
  error: "GL error",
  crash: "Crash",
  call: "Call",
};

/** @param {Comparison} comparison */
export function comparisonName({ obtained, expected }) {
  return `${obtained.name} against ${expected.name}`;
}

/**
 * The first that has something to show.
 * @param {Comparison[]} comparisons
 */
export function mostTelling(comparisons) {
  const differing = comparisons.findIndex(({ differences }) => differences.length > 0);
  return differing >= 0
    ? differing
    : Math.max(
        0,
        comparisons.findIndex(({ result }) => result !== "same"),
      );
}

/**
 * The first word of the verdict, such as "Different".
 * @param {Comparison} comparison
 */
export function verdictBadge({ result, message }) {
  return element("span", `badge ${result}`, message.slice(0, message.indexOf(":")));
}

/** @param {Comparison} comparison */
export function headline(comparison) {
  const sentence = comparison.message.slice(comparison.message.indexOf(":") + 2);
  return element(
    "h1",
    "headline",
    verdictBadge(comparison),
    " ",
    sentence[0].toUpperCase() + sentence.slice(1),
  );
}

/** @param {Comparison} comparison */
export function sides({ expected, obtained }) {
  /** @type {(role: string, side: Side) => HTMLElement} */
  const card = (role, { name, renderer, version }) =>
    element(
      "div",
      { class: "side", "data-role": role },
      element("span", "label", role),
      element("b", {}, name),
      element("span", "quiet", [renderer, version].filter(Boolean).join(" · ")),
    );
  return element("div", "sides", card("Expected", expected), card("Obtained", obtained));
}

/**
 * From where a copy reads to where it writes.
 * @param {Copy} copy
 */
export function shiftOf({ source, destination }) {
  return { x: destination.x - source.x, y: destination.y - source.y };
}

/** @param {Copy} copy */
export function sourceNote({ source }) {
  return `${source.width}×${source.height} at ${source.x}, ${source.y}`;
}

/**
 * @param {Comparison} comparison
 * @param {Difference} difference
 */
export async function differenceViewer(comparison, difference) {
  const { pictures, copy, kind } = difference;
  if (!pictures) {
    if (difference.left_out) return notice("empty", "No pictures", difference.left_out);
    return comparison.driver_output && kind === "crash" ? driverOutput(comparison) : null;
  }
  const undefinedTexels = await unpackMask(pictures.undefined);
  /** @type {Outline[]} */
  const outlines = copy && kind === "texture" ? [{ rect: copy.destination, kind: "copy" }] : [];
  /** @type {(packed: PackedPicture | null, more: Omit<Subject, "picture">) => Promise<Subject | undefined>} */
  const subject = async (packed, more) =>
    packed ? { picture: await unpackPicture(packed), ...more } : undefined;
  const byRules = difference.rule === "effect" && !difference.blame.includes("under capture");
  const [source, expected, obtained] = await Promise.all([
    copy
      ? subject(pictures.source, {
          title: "What the copy read",
          note: sourceNote(copy),
          shift: shiftOf(copy),
        })
      : undefined,
    subject(pictures.expected, {
      title: "Expected",
      note: byRules ? "by the copy rules" : comparison.expected.name,
      outlines,
      undefined: undefinedTexels,
    }),
    subject(pictures.obtained, {
      title: "Obtained",
      note: comparison.obtained.name,
      outlines,
      undefined: undefinedTexels,
    }),
  ]);
  const differing = await unpackMask(pictures.differing);
  const comparable = expected && obtained && areAlike(expected.picture, obtained.picture);
  return new Viewer({
    subjects: [source, expected, obtained].filter((shown) => shown !== undefined),
    pair: comparable ? { expected, obtained, differing, rectangle: difference.rectangle } : undefined,
    texel: difference.worst,
  }).element;
}

/** @param {Comparison} comparison */
function driverOutput(comparison) {
  return section("What the driver printed", element("pre", "output", comparison.driver_output));
}

/** @param {Difference} difference */
function ruleCard({ rule, rule_text, subject, texels, rectangle, max_error, copy, left_out, pictures }) {
  /** @type {import("./types.js").Facts} */
  const facts = subject ? [["Where", subject]] : [];
  if (rectangle) {
    const { x, y, width, height } = rectangle;
    facts.push(["Wrong texels", `${grouped(texels)}, within ${width}×${height} at ${x}, ${y}`]);
    facts.push(["Largest error", String(Number(max_error.toPrecision(3)))]);
  }
  facts.push(...(copy?.facts ?? []));
  if (pictures && left_out) facts.push(["Pictures", left_out]);
  if (!rule && facts.length === 0) return null;
  const text = rule && element("p", "rule", element("code", {}, rule), " ", rule_text);
  return section(rule ? "The broken rule" : "What differs", text, factList(facts));
}

/** @param {string} command */
function commandCard(command) {
  const text = element("pre", "command", command);
  const copy = button("Copy", () => {
    getSelection()?.selectAllChildren(text);
    // Where the clipboard is closed to the page, the selection is ready for Ctrl-C.
    navigator.clipboard?.writeText(command).then(
      () => (copy.textContent = "Copied"),
      () => (copy.textContent = "Press Ctrl-C"),
    );
  });
  return section("To reproduce it", element("div", "copyable", text, copy));
}

/**
 * @param {Comparison} comparison
 * @param {number} chosen
 * @param {(index: number) => string} link
 */
function differenceTable({ differences, difference_count }, chosen, link) {
  const rows = differences.map((difference, index) =>
    element(
      "tr",
      { "aria-current": index === chosen },
      element("td", "figure", element("a", { href: link(index) }, String(difference.call))),
      element("td", "figure", String(difference.frame)),
      element("td", {}, element("code", {}, difference.function)),
      element("td", { title: difference.subject }, KINDS[difference.kind]),
      element("td", "figure", difference.texels > 0 && grouped(difference.texels)),
    ),
  );
  const titles = ["Call", "Frame", "Function", "What differs", "Texels"];
  const heading = element("tr", {}, ...titles.map((title) => element("th", {}, title)));
  const listed = differences.length < difference_count ? `The first ${differences.length} of ` : "";
  return section(
    listed + counted(difference_count, "difference"),
    element("div", "scrolled", element("table", "differences", heading, ...rows)),
  );
}

/**
 * All that goes below the pictures.
 * @param {Comparison} comparison
 * @param {number} chosen
 * @param {Difference | undefined} difference the chosen one, in full
 * @param {(index: number) => string} link to one of the differences
 */
export function detailCards(comparison, chosen, difference, link) {
  const lines = difference?.calls?.map((call) => callLine(call, false, call.call === difference.call)) ?? [];
  const warnings = comparison.warnings.map((warning) => element("li", {}, warning));
  return [
    difference && ruleCard(difference),
    commandCard(comparison.command),
    section("What was compared", factList(comparison.facts)),
    lines.length > 1 &&
      section(
        "The calls leading up to it, without vertices",
        element("div", "lead-up", element("div", {}, ...lines)),
      ),
    comparison.differences.length > 1 && differenceTable(comparison, chosen, link),

    warnings.length > 0 && section("Warnings", element("ul", {}, ...warnings)),
    comparison.driver_output && difference?.kind !== "crash" && driverOutput(comparison),
  ];
}
