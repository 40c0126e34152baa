// Builds elements. Strings only ever become text nodes, so nothing from a trace can be markup.

/** @typedef {Node | string | null | undefined | false} Child */

// Control characters, and those that reorder the text round them.
const DECEPTIVE = /[^\P{Cc}\t\n]|\p{Bidi_Control}/gu;

/** @param {string} text */
function visible(text) {
  return text.replace(
    DECEPTIVE,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/**
 * Replaces the children of `parent`.
 * @param {Element} parent
 * @param {Child[]} children
 */
export function fill(parent, ...children) {
  parent.replaceChildren(
    ...children.flatMap((child) => (!child ? [] : [typeof child === "string" ? visible(child) : child])),
  );
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string | Record<string, string | number | boolean>} attributes a string is the class
 * @param {Child[]} children
 */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  const named = typeof attributes === "string" ? { class: attributes } : attributes;
  for (const [name, value] of Object.entries(named)) made.setAttribute(name, String(value));
  fill(made, ...children);
  return made;
}

/**
 * @param {string} label
 * @param {() => void} action
 * @param {Record<string, string | number | boolean>} attributes
 */
export function button(label, action, attributes = {}) {
  const made = element("button", { type: "button", ...attributes }, label);
  made.addEventListener("click", action);
  return made;
}

/** @typedef {{value: string, label: string, hint?: string}} Choice */

/**
 * A row of buttons, of which one is pressed.
 * @param {string} name
 * @param {Choice[]} choices
 * @param {string} chosen
 * @param {(value: string) => void} choose
 */
export function segments(name, choices, chosen, choose) {
  const buttons = choices.map(({ value, label, hint }) =>
    button(label, () => choose(value), { value, title: hint ?? "", "aria-pressed": value === chosen }),
  );
  return element("div", { class: "segments", role: "group", "aria-label": name }, ...buttons);
}

/**
 * @param {Element} group made by segments()
 * @param {string} value
 */
export function press(group, value) {
  for (const item of group.querySelectorAll("button")) item.ariaPressed = String(item.value === value);
}

/**
 * @param {string} name
 * @param {Choice[]} choices
 * @param {string} chosen
 * @param {(value: string) => void} choose
 */
export function menu(name, choices, chosen, choose) {
  const options = choices.map(({ value, label }) => element("option", { value }, label));
  const select = element("select", { name }, ...options);
  select.value = chosen;
  select.addEventListener("change", () => choose(select.value));
  return element("label", "field", name, select);
}

/** @param {import("./types.js").Facts} facts */
export function factList(facts) {
  const rows = facts.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]);
  return element("dl", "facts", ...rows);
}

/**
 * It scrolls if it is long.
 * @param {string} name
 * @param {string[]} headings
 * @param {Child[][]} rows
 */
export function table(name, headings, rows) {
  const head = element("tr", {}, ...headings.map((heading) => element("th", { scope: "col" }, heading)));
  const body = rows.map((cells) => element("tr", {}, ...cells.map((cell) => element("td", {}, cell))));
  const whole = element(
    "table",
    { "aria-label": name },
    element("thead", {}, head),
    element("tbody", {}, ...body),
  );
  return element("div", { class: "table", tabindex: 0 }, whole);
}

/**
 * @param {string} title
 * @param {Child[]} children
 */
export function section(title, ...children) {
  return element("section", "card", element("h2", {}, title), ...children);
}

/**
 * What stands in the place of a view that has nothing to show.
 * @param {"empty" | "loading" | "error"} kind
 * @param {string} title
 * @param {Child[]} details
 */
export function notice(kind, title, ...details) {
  const attributes = { class: `notice ${kind}`, role: kind === "error" ? "alert" : "status" };
  return element("div", attributes, element("strong", {}, title), ...details);
}

/** @param {number} count */
export function grouped(count) {
  return count.toLocaleString("en-US");
}

/**
 * "1 copy", "1,472 copies".
 * @param {number} count
 * @param {string} one
 */
export function counted(count, one, many = `${one}s`) {
  return `${grouped(count)} ${count === 1 ? one : many}`;
}

/**
 * @param {number} value
 * @param {number} low
 * @param {number} high gives way to `low`
 */
export function clamp(value, low, high) {
  return Math.max(low, Math.min(high, value));
}

/**
 * Calls `move` for the press of the main button on `target`, and for each movement until its release.
 * @param {HTMLElement} target
 * @param {(event: PointerEvent, start: PointerEvent) => void} move
 */
export function onDrag(target, move) {
  /** @type {PointerEvent | undefined} */
  let start;
  target.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    target.setPointerCapture(event.pointerId);
    start = event;
    move(event, start);
  });
  target.addEventListener("pointermove", (event) => start && move(event, start));
  for (const end of ["pointerup", "pointercancel"]) target.addEventListener(end, () => (start = undefined));
}

/**
 * Gives a canvas as many pixels as it covers, and a context that draws in CSS pixels.
 * @param {HTMLCanvasElement} canvas
 */
export function clearedContext(canvas) {
  canvas.width = Math.max(1, Math.round(canvas.clientWidth * devicePixelRatio));
  canvas.height = Math.max(1, Math.round(canvas.clientHeight * devicePixelRatio));
  const context = contextOf(canvas);
  context.scale(devicePixelRatio, devicePixelRatio);
  return context;
}

/** @param {HTMLCanvasElement} canvas */
export function contextOf(canvas) {
  return /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
}
