// Calls and shader sources, with their syntax coloured.
import { element } from "./dom.js";

/** @import {Call, Source} from "./types.js" */

const MOST_LINES = 10000;

const GLSL_TOKENS = new RegExp(
  [
    String.raw`(?<comment>//.*|/\*[^]*?(?:\*/|$))`,
    String.raw`(?<keyword>#[ \t]*\w+|\b(?:attribute|break|case|const|continue|discard|do|else|flat|for|if|in|inout|` +
      String.raw`layout|(?:high|medium|low)p|out|precision|return|struct|switch|uniform|varying|while)\b)`,
    String.raw`(?<enum>\b(?:void|bool|u?int|float|double|[biud]?vec\d|d?mat\d\w*|[iu]?(?:sampler|image)\w+|gl_\w+)\b)`,
    String.raw`(?<number>\b\d[\w.]*)`,
  ].join("|"),
  "g",
);

/** @param {string} value */
function valueText(value) {
  const kind = value.startsWith("GL") ? "enum" : /^\{?"/.test(value) ? "string" : "number";
  return element("span", kind, value);
}

/**
 * @param {Call} call
 * @param {boolean} named whether to name the parameters
 */
export function callText(call, named) {
  const parts = call.arguments.flatMap(([name, value], index) => [
    index > 0 && ", ",
    element("span", "argument", named && element("span", "parameter", `${name} = `), valueText(value)),
  ]);
  return element(
    "code",
    "call-text",
    element("b", {}, call.function),
    "(",
    ...parts,
    ")",
    call.result && " = ",
    call.result && valueText(call.result),
  );
}

/**
 * One line of a list of calls.
 * @param {Call} call
 * @param {boolean} named
 * @param {boolean} differs
 */
export function callLine(call, named, differs) {
  const remarks = [call.remarks, call.thread !== 0 && `thread ${call.thread}`].filter(Boolean).join(", ");
  return element(
    "div",
    { class: `call-line ${call.kind} ${differs ? "differs" : ""}`, "data-call": call.call },
    element("span", "call-number", String(call.call)),
    element("span", { class: "mark", title: differs ? "difference" : call.kind }),
    element(
      "span",
      "call-body",
      callText(call, named),
      remarks && element("span", "comment", `  ${remarks}`),
    ),
  );
}

/**
 * Splits a source into runs, each with the class that colours it.
 * @param {string} text
 * @returns {Generator<[string, string]>}
 */
function* tokens(text) {
  let end = 0;
  for (const match of text.matchAll(GLSL_TOKENS)) {
    yield ["", text.slice(end, match.index)];
    yield [Object.entries(match.groups ?? {}).find(([, found]) => found)?.[0] ?? "", match[0]];
    end = match.index + match[0].length;
  }
  yield ["", text.slice(end)];
}

/**
 * It has a child for each line, up to MOST_LINES.
 * @param {string} text
 */
export function listingOf(text) {
  const listing = element("pre", "source");
  let line = listing.appendChild(element("div"));
  for (const [kind, token] of tokens(text.trimEnd().split(/\r?\n/, MOST_LINES).join("\n"))) {
    token.split("\n").forEach((part, index) => {
      if (index > 0) line = listing.appendChild(element("div"));
      if (part) line.append(element("span", kind, part));
    });
  }
  return listing;
}

/**
 * @param {Source} source
 * @param {import("./dom.js").Child[]} controls for beside its title
 */
export function sourceCard({ title, text }, ...controls) {
  const more = text.trimEnd().split("\n").length - MOST_LINES;
  return element(
    "section",
    "card",
    element("div", "spread", element("h2", {}, title), ...controls),
    listingOf(text),
    more > 0 && element("p", "quiet", `${more} more lines: see glwitness dump.`),
  );
}
