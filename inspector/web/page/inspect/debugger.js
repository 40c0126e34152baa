// Steps through one invocation of a shader. The software core has recorded all its steps, so going back is as easy
// as going on.
import { listingOf } from "../code.js";
import { button, clamp, element, fill, notice, segments, table } from "../dom.js";
import { route } from "../route.js";
import { drawOf, noDraw } from "./draw_panel.js";
import { ask } from "./server.js";

/** @import {Draw, Run, Value} from "../types.js" */
/** @import {Panel} from "./trace_panels.js" */

const ANY_PRIMITIVE = 0xffffffff;
const MOST_LOOKUPS = 200;

/** @type {Record<string, {type: number, label: string, fields: string[]}>} By GL's numbers and words. */
const STAGES = {
  vertex: { type: 0x8b31, label: "Vertex", fields: ["Vertex", "Instance"] },
  fragment: { type: 0x8b30, label: "Fragment", fields: ["x", "y", "Primitive"] },
  compute: { type: 0x91b9, label: "Compute", fields: ["x", "y", "z"] },
};

/** @type {WeakMap<Element, Stepper>} */
const steppers = new WeakMap();

function shownStepper() {
  const shown = document.querySelector(".debugger");
  return shown ? steppers.get(shown) : undefined;
}

/** @type {import("../masthead.js").Shortcut[]} */
export const DEBUGGER_SHORTCUTS = [
  {
    keys: [".", ","],
    does: "In the debugger: one step on, or back",
    run: (key) => shownStepper()?.step(key === "." ? 1 : -1),
  },
  {
    keys: [">", "<"],
    does: "The same, over calls",
    run: (key) => shownStepper()?.stepOver(key === ">" ? 1 : -1),
  },
];

class Stepper {
  #variables = element("div", "column variables");
  #position = element("output", "quiet");
  #slider = element("input", { type: "range", min: 0, "aria-label": "Step" });
  #index = 0;
  #listing;
  #run;

  /** @param {Run} run */
  constructor(run) {
    this.#run = run;
    this.#listing = listingOf(run.text);
    const lines = [...this.#listing.children];
    for (const { line } of run.steps) lines.at(line - 1)?.classList.add("visited");
    this.#listing.addEventListener("click", ({ target }) => {
      const line = /** @type {Element} */ (target).closest(".visited");
      if (line) this.#goToLine(lines.indexOf(line) + 1);
    });
    this.#slider.max = String(run.steps.length - 1);
    this.#slider.addEventListener("input", () => this.#go(Number(this.#slider.value)));
    this.controls = element(
      "div",
      "toolbar steps",
      element(
        "span",
        "buttons",
        button("First", () => this.#go(0)),
        button("Back", () => this.step(-1), { title: "," }),
        button("Step", () => this.step(1), { title: "." }),
        button("Over", () => this.stepOver(1), { title: ">" }),
        button("Last", () => this.#go(run.steps.length)),
      ),
      this.#slider,
      this.#position,
    );
    this.element = element("div", "debugger", this.#listing, this.#variables);
    steppers.set(this.element, this);
    this.#go(route.index("step"));
    new ResizeObserver(() => this.#reveal()).observe(this.#listing);
  }

  /** @param {number} direction */
  step(direction) {
    this.#go(this.#index + direction);
  }

  /** @param {number} direction */
  stepOver(direction) {
    const { steps } = this.#run;
    const own = this.#stack();
    let index = this.#index + direction;
    while (index > 0 && index < steps.length - 1 && !own.includes(steps[index].frame)) index += direction;
    this.#go(index);
  }

  /**
   * Its next visit, or else its first.
   * @param {number} line
   */
  #goToLine(line) {
    const { steps } = this.#run;
    const next = steps.findIndex((step, index) => step.line === line && index > this.#index);
    this.#go(next >= 0 ? next : steps.findIndex((step) => step.line === line));
  }

  /** The frames that are open, from that of main(). */
  #stack() {
    const stack = [];
    /** @type {number | null} */
    let frame = this.#run.steps[this.#index].frame;
    for (; frame !== null; frame = this.#run.frames[frame].caller) stack.unshift(frame);
    return stack;
  }

  /** @param {number} index */
  #go(index) {
    const { steps, frames, discarded, whole } = this.#run;
    this.#index = clamp(index, 0, steps.length - 1);
    const { line } = steps[this.#index];
    route.note({ step: this.#index });
    this.#slider.value = String(this.#index);
    const ending = !whole
      ? " The later steps were not recorded."
      : discarded
        ? " The fragment is discarded."
        : " That is the end.";
    const where = this.#stack().map((frame) => frames[frame].function);
    fill(
      this.#position,
      `Step ${this.#index + 1} of ${steps.length}: line ${line} of ${where.join(" › ")} has run.`,
      this.#index === steps.length - 1 && ending,
    );
    this.#listing.querySelector("[aria-current]")?.removeAttribute("aria-current");
    this.#listing.children[line - 1]?.setAttribute("aria-current", "step");
    this.#reveal();
    this.#showValues();
  }

  #reveal() {
    const line = this.#listing.querySelector("[aria-current]");
    if (!(line instanceof HTMLElement)) return;
    const { scrollTop, clientHeight } = this.#listing;
    const isInView = line.offsetTop > scrollTop + 40 && line.offsetTop < scrollTop + clientHeight - 60;
    if (!isInView) this.#listing.scrollTop = line.offsetTop - clientHeight / 2;
  }

  #showValues() {
    const done = this.#run.steps.slice(0, this.#index + 1);
    const current = done[this.#index];
    /** @type {(title: string, frame: number | null) => HTMLElement | false} */
    const valuesOf = (title, frame) => {
      /** @type {Map<string, Value>} The latest comes last. */
      const latest = new Map();
      for (const value of done.flatMap(({ values }) => values).filter((one) => one.frame === frame)) {
        latest.delete(value.name);
        latest.set(value.name, value);
      }
      const rows = [...latest.values()]
        .reverse()
        .map((value) => [
          element("span", { title: value.type }, value.name),
          element(current.values.includes(value) ? "mark" : "span", {}, value.value),
        ]);
      return rows.length > 0 && table(title, [title, "Value"], rows);
    };
    const lookups = done
      .flatMap((step) => step.lookups.map((lookup) => ({ ...lookup, step })))
      .slice(-MOST_LOOKUPS)
      .reverse();
    const sampled = lookups.map(({ sampler, coordinates, texel, step }) => [
      `${sampler}, line ${step.line}`,
      element(step === current ? "mark" : "span", {}, `${coordinates} → ${texel}`),
    ]);
    fill(
      this.#variables,
      valuesOf("Locals", current.frame),
      valuesOf("Globals", null),
      sampled.length > 0 && table("Lookups", ["Lookups", "Coordinates → texel"], sampled),
    );
  }
}

/**
 * One that the draw has: its first vertex, or a pixel near the middle of its own.
 * @param {string} stage
 * @param {Draw} draw
 */
function usualInvocation(stage, { vertices, pixels }) {
  if (stage !== "fragment") return [vertices?.rows.at(0)?.vertex ?? 0, 0, 0];
  const { width, runs } = pixels ?? { width: 1, runs: [] };
  const run = 2 * Math.floor(runs.length / 4);
  let pixel = runs.length > 0 ? runs[run] + Math.floor(runs[run + 1] / 2) : 0;
  if (runs[run + 1] > 2 * width) pixel += Math.floor(width / 2) - (pixel % width);
  return [pixel % width, Math.floor(pixel / width), ANY_PRIMITIVE];
}

/**
 * @param {string} stage
 * @param {number[]} invocation
 */
function invocationForm(stage, invocation) {
  const { fields } = STAGES[stage];
  const inputs = fields.map((name, index) => {
    const value = invocation[index] === ANY_PRIMITIVE ? "" : invocation[index];
    return element("input", {
      type: "number",
      min: 0,
      name,
      value,
      placeholder: name === "Primitive" ? "any" : "0",
    });
  });
  const go = () => {
    const numbers = inputs.map(({ name, value }) =>
      value === "" && name === "Primitive" ? ANY_PRIMITIVE : Math.max(0, Math.floor(Number(value))),
    );
    route.go({ stage, invocation: [...numbers, 0].slice(0, 3).join(), run: null, step: null });
  };
  for (const input of inputs) input.addEventListener("keydown", ({ key }) => key === "Enter" && go());
  return [...inputs.map((input) => element("label", "field", input.name, input)), button("Debug", go)];
}

/** @type {Panel} */
export async function debuggerPanel(request) {
  const draw = await drawOf(request);
  if (!draw) return [noDraw()];
  const stages = draw.stages.filter((name) => Object.hasOwn(STAGES, name));
  const stage = stages.find((name) => name === route.text("stage")) ?? stages.at(-1);
  if (!stage) return [notice("empty", "This call uses no GLSL")];
  const invocation =
    (stage === route.text("stage") && route.numbers("invocation", 3)) || usualInvocation(stage, draw);
  const [x, y, z] = invocation;
  /** @type {Run | null} */
  const run = await ask(
    "draw",
    { call: request.call.call, stage: STAGES[stage].type, x, y, z, run: route.index("run") },
    request.signal,
  );
  const choices = stages.map((value) => ({ value, label: STAGES[value].label }));
  const chooser = segments("Stage", choices, stage, (name) =>
    route.go({ stage: name, invocation: null, run: null, step: null }),
  );
  const toolbar = element("div", "toolbar invocation", chooser, ...invocationForm(stage, invocation));
  if (run?.refusal) return [toolbar, notice("empty", run.refusal)];
  if (!run?.steps.length)
    return [
      toolbar,
      notice("empty", "This call runs no such invocation", "Choose another, here or in a pixel's history."),
    ];
  const stepper = new Stepper(run);
  return [toolbar, stepper.controls, stepper.element];
}
