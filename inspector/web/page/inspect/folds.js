// The calls of one frame, folded by debug group or by render pass.
import { callLine } from "../code.js";
import { button, counted, element, fill, notice } from "../dom.js";
import { ask, messageOf } from "./server.js";

/** @import {Call, Fold, FrameOutline} from "../types.js" */

const ROWS_AT_ONCE = 500;

export class Folds {
  element = element("div", { class: "folds", role: "group", "aria-label": "Folded calls" });
  /** @type {FrameOutline | undefined} */
  #outline;
  #kind = "";
  #call = -1;
  /** @type {Map<HTMLDetailsElement, Fold>} Those that have been made. */
  #made = new Map();
  /** @type {Map<HTMLElement, {first: number, last: number, start: () => void}>} Calls that are yet to be fetched. */
  #waiting = new Map();
  #requests = 0;

  /** @param {(call: number) => void} select */
  constructor(select) {
    this.element.addEventListener("click", ({ target }) => {
      const call = /** @type {Element} */ (target).closest("[data-call]")?.getAttribute("data-call");
      if (call) select(Number(call));
    });
  }

  /**
   * Shows the frame of a call, and opens the folds round it.
   * @param {string} kind groups or passes
   * @param {number} call
   */
  async reveal(kind, call) {
    const isKnown = this.#outline && call >= this.#outline.first && call <= this.#outline.last;
    const moved = call !== this.#call;
    this.#call = call;
    if (isKnown && kind === this.#kind) return moved && this.#mark();
    const request = ++this.#requests;
    try {
      /** @type {FrameOutline} */
      const outline = isKnown ? this.#outline : await ask("outline", { call });
      if (request !== this.#requests) return;
      [this.#outline, this.#kind] = [outline, kind];
      this.#made.clear();
      this.#waiting.clear();
      const folds = kind === "groups" ? outline.groups : outline.passes;
      const summary = `Frame ${outline.frame}: ${kind === "groups" ? counted(folds.length, "debug group") : counted(folds.length, "pass", "passes")}`;
      fill(this.element, element("p", "quiet", summary), ...this.#contents(outline, folds, 0));
      this.#mark();
    } catch (error) {
      fill(this.element, notice("error", "The calls cannot be folded", messageOf(error)));
    }
  }

  /**
   * The folds of one depth within a range, and the calls between them.
   * @param {{first: number, last: number}} range
   * @param {Fold[]} folds
   * @param {number} depth
   */
  #contents({ first, last }, folds, depth) {
    const children = [];
    let next = first;
    for (const fold of folds.filter((one) => one.depth === depth && one.first >= first && one.last <= last)) {
      if (fold.first > next) children.push(this.#calls(next, fold.first - 1));
      children.push(this.#fold(fold, folds));
      next = fold.last + 1;
    }
    return next <= last ? [...children, this.#calls(next, last)] : children;
  }

  /**
   * @param {Fold} fold
   * @param {Fold[]} folds
   */
  #fold(fold, folds) {
    const size = `${counted(fold.draws, "draw")} · ${fold.first}–${fold.last}`;
    const details = element(
      "details",
      {},
      element("summary", {}, element("b", {}, fold.title), element("span", "quiet", size)),
    );
    details.addEventListener("toggle", () => {
      if (details.childElementCount > 1) return;
      details.append(...this.#contents(fold, folds, fold.depth + 1));
      if (fold.first <= this.#call && this.#call <= fold.last) this.#mark();
    });
    this.#made.set(details, fold);
    return details;
  }

  /**
   * They are fetched when they come into view, so that a frame of many folds costs little.
   * @param {number} first
   * @param {number} last
   */
  #calls(first, last) {
    const holder = element("div", "fold-calls");
    /** @param {number} from */
    const load = async (from) => {
      const count = Math.min(ROWS_AT_ONCE, last + 1 - from);
      /** @type {{rows: Call[]}} */
      const { rows } = await ask("calls", { from, count }).catch(() => ({ rows: [] }));
      const lines = rows.map((call) =>
        Object.assign(callLine(call, false, false), { ariaCurrent: String(call.call === this.#call) }),
      );
      holder.querySelector(":scope > button")?.remove();
      holder.append(...lines);
      if (from <= this.#call && this.#call < from + count) this.#mark();
      if (from + count <= this.#call && this.#call <= last) load(from + count);
      else if (from + count <= last)
        holder.append(button(`${counted(last + 1 - from - count, "more call")}…`, () => load(from + count)));
    };
    const watcher = new IntersectionObserver(
      (entries) => entries.some(({ isIntersecting }) => isIntersecting) && start(),
    );
    const start = () => {
      watcher.disconnect();
      this.#waiting.delete(holder);
      load(first);
    };
    watcher.observe(holder);
    this.#waiting.set(holder, { first, last, start });
    return holder;
  }

  #mark() {
    for (const [details, { first, last }] of this.#made)
      details.open ||= first <= this.#call && this.#call <= last;
    for (const { first, last, start } of this.#waiting.values()) {
      if (first <= this.#call && this.#call <= last) start();
    }
    for (const line of this.element.querySelectorAll("[data-call]"))
      line.ariaCurrent = String(line.getAttribute("data-call") === String(this.#call));
    this.element.querySelector('[aria-current="true"]')?.scrollIntoView({ block: "nearest" });
  }
}
