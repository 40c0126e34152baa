// A shader of the program in use, which the user can edit. The panels that replay then show the outcome.
import { sourceCard } from "../code.js";
import { button, element, fill } from "../dom.js";
import { messageOf, post } from "./server.js";

/** @import {Shader, ShaderError} from "../types.js" */
/** @import {Request} from "./trace_panels.js" */

/**
 * Gives the errors. If there are none, the page is drawn again.
 * @param {Request} request
 * @param {Shader} shader
 * @param {string | null} text null to take the edit back
 * @returns {Promise<ShaderError[]>}
 */
async function apply({ call, driver, onEdit }, shader, text) {
  try {
    const query = { driver, call: call.call, shader: shader.id, ...(text === null && { revert: 1 }) };
    const { errors, edits } = await post("edit", query, text ?? "");
    if (errors.length === 0) onEdit(edits);
    return errors;
  } catch (error) {
    return [{ line: null, message: messageOf(error) }];
  }
}

/**
 * @param {HTMLTextAreaElement} area
 * @param {number} line
 */
function selectLine(area, line) {
  const lines = area.value.split("\n");
  const start = lines.slice(0, line - 1).reduce((length, text) => length + text.length + 1, 0);
  area.focus();
  area.setSelectionRange(start, start + (lines.at(line - 1)?.length ?? 0));
  area.scrollTop = ((line - 1) * area.scrollHeight) / lines.length - area.clientHeight / 2;
}

/**
 * @param {Request} request
 * @param {Shader} shader
 * @param {() => void} cancel
 */
function editor(request, shader, cancel) {
  const area = element("textarea", { "aria-label": shader.title, spellcheck: false, wrap: "off" });
  area.value = shader.text;
  const numbers = element("div", { class: "line-numbers", "aria-hidden": true });
  const messages = element("ul", { class: "shader-errors", role: "alert" });
  /** @type {ShaderError[]} */
  let errors = [];
  const number = () => {
    const wrong = new Set(errors.map(({ line }) => line));
    const lines = area.value.split("\n");
    fill(
      numbers,
      element(
        "div",
        {},
        ...lines.map((_, index) => element("div", wrong.has(index + 1) ? "wrong" : "", String(index + 1))),
      ),
    );
    follow();
  };
  const follow = () => numbers.scrollTo(0, area.scrollTop);
  const submit = async () => {
    fill(
      messages,
      element("li", "quiet", element("span", "spinner"), ` Replaying on ${request.drivers[request.driver]}…`),
    );
    errors = await apply(request, shader, area.value);
    const items = errors.map(({ line, message }) =>
      element("li", {}, line !== null && button(`Line ${line}`, () => selectLine(area, line)), message),
    );
    fill(messages, ...items);
    number();
    const first = errors.find(({ line }) => line !== null)?.line;
    if (first) selectLine(area, first);
  };
  area.addEventListener("input", number);
  area.addEventListener("scroll", follow);
  area.addEventListener(
    "keydown",
    (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && submit(),
  );
  number();
  const controls = element(
    "span",
    "buttons",
    button("Apply", submit, { title: "Ctrl+Enter" }),
    button("Cancel", cancel),
  );
  const heading = element("div", "spread", element("h2", {}, shader.title), controls);
  return element("section", "card", heading, messages, element("div", "editor", numbers, area));
}

/**
 * @param {Request} request
 * @param {Shader} shader
 */
export function shaderCard(request, shader) {
  const edit = () => {
    const open = editor(request, shader, () => open.replaceWith(card));
    card.replaceWith(open);
    open.querySelector("textarea")?.focus({ preventScroll: true });
  };
  const revert = shader.edited && button("Revert", () => apply(request, shader, null));
  const source = { ...shader, title: shader.edited ? `${shader.title}, edited` : shader.title };
  const card = sourceCard(source, element("span", "buttons", revert, button("Edit", edit)));
  return card;
}
