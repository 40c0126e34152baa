// The list of calls. Only the rows in view exist, and it scrolls by row number, as no browser can make an
// element as tall as ten million rows.
import { callLine } from "../code.js";
import { clamp, counted, element, fill, notice, onDrag, press, segments } from "../dom.js";
import { route } from "../route.js";
import { Folds } from "./folds.js";
import { ask, messageOf, pause } from "./server.js";

/** @import {Call, Trace} from "../types.js" */

const ROW_HEIGHT = 22;
const ROWS_AHEAD = 100;
const LEAST_THUMB = 28;
const POLL_MILLISECONDS = 120;
const KINDS = [
  { value: "", label: "All" },
  { value: "draw", label: "Draws" },
  { value: "copy", label: "Copies" },
  { value: "texture", label: "Textures", hint: "Calls that bind, set up or write a texture" },
  { value: "shader", label: "Shaders" },
  { value: "readback", label: "Reads", hint: "Readbacks of pixels and buffers" },
  { value: "frame", label: "Swaps", hint: "Calls that end a frame" },
];
const FOLDS = [
  { value: "", label: "Flat" },
  {
    value: "passes",
    label: "By pass",
    hint: "The frame's calls, folded by the framebuffer that they draw to",
  },
  { value: "groups", label: "By debug group" },
];

/** The rows that one filter gives, as far as they are known. */
class Matches {
  total = 0;
  /** How many calls the search has been through. */
  searched = 0;
  done = false;
  /** Where the trace stops being sound, if it does. */
  damage = "";
  error = "";
  first = 0;
  /** @type {Call[]} From row `first` on. */
  rows = [];

  /** @param {{text: string, kind: string}} filter */
  constructor(filter) {
    this.filter = filter;
    this.filtered = filter.text !== "" || filter.kind !== "";
  }

  /** @param {number} row */
  at(row) {
    return row < this.first ? undefined : this.rows.at(row - this.first);
  }

  /**
   * @param {number} from
   * @param {number} count
   */
  async load(from, count) {
    try {
      Object.assign(this, await ask("calls", { ...this.filter, from, count }), { first: from, error: "" });
    } catch (error) {
      Object.assign(this, { error: messageOf(error), first: from, rows: [], done: true });
    }
  }

  /**
   * The row of a call, or of the next one that matches.
   * @param {number} call
   * @returns {Promise<number>}
   */
  async rowOf(call) {
    const index = this.rows.findIndex((row) => row.call === call);
    if (!this.filtered || index >= 0) return this.filtered ? this.first + index : call;
    return ask("row", { ...this.filter, call }).catch(() => 0);
  }
}

export class CallList {
  search = element("input", {
    type: "search",
    placeholder: "Search calls and arguments",
    "aria-label": "Search",
  });
  jump = element("input", { inputmode: "numeric", placeholder: "Go to call", "aria-label": "Go to call" });
  #kinds = segments("Filter", KINDS, "", (kind) => route.go({ kind: kind || null }));
  #foldings = segments("Fold", FOLDS, "", (fold) =>
    route.go({ fold: fold || null, search: null, kind: null }),
  );
  #rows = element("div", { class: "rows", tabindex: 0, role: "listbox", "aria-label": "Calls" });
  #thumb = element("div", "thumb");
  #track = element("div", "track", this.#thumb);
  #scroller = element("div", "scroller", this.#rows, this.#track);
  #folds;
  #status = element("div", { class: "list-status", role: "status" });
  #matches = new Matches({ text: "", kind: "" });
  /** @type {Map<number, number>} */
  differing = new Map();
  #top = 0;
  #call = -1;
  #loading = false;
  /** Whether a new search has yet to get to the chosen call, which is then brought into view. */
  #seeking = false;
  #trace;
  #select;

  /**
   * @param {Trace} trace
   * @param {(call: number, smallStep?: boolean) => void} select
   */
  constructor(trace, select) {
    this.#trace = trace;
    this.#select = select;
    this.#matches.total = trace.calls;
    this.#folds = new Folds(select);
    this.element = element(
      "aside",
      "call-list",
      element("div", "list-controls", this.search, this.jump, this.#kinds, this.#foldings),
      this.#scroller,
      this.#folds.element,
      this.#status,
    );
    this.#listenToControls();
    this.#listenToRows();
    new ResizeObserver(() => this.draw()).observe(this.#rows);
  }

  #listenToControls() {
    let typing = 0;
    this.search.addEventListener("input", () => {
      clearTimeout(typing);
      typing = setTimeout(() => route.go({ search: this.search.value || null }, true), POLL_MILLISECONDS);
    });
    this.search.addEventListener("keydown", ({ key }) => key === "Enter" && this.#rows.focus());
    this.jump.addEventListener("input", () => this.jump.setCustomValidity(""));
    this.jump.addEventListener("keydown", ({ key }) => {
      if (key !== "Enter") return;
      const digits = this.jump.value.replace(/[\s,#]/g, "");
      const valid = /^\d+$/.test(digits) && Number(digits) < this.#trace.calls;
      this.jump.setCustomValidity(valid ? "" : `The calls run from 0 to ${this.#trace.calls - 1}.`);
      if (!this.jump.reportValidity()) return;
      route.note({ search: null, kind: null });
      this.#select(Number(digits));
      this.jump.value = "";
      this.#rows.focus();
    });
  }

  #listenToRows() {
    this.#rows.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.#top += event.deltaY / ROW_HEIGHT;
      this.draw();
    });
    this.#rows.addEventListener("pointerdown", ({ target, button }) => {
      const call = /** @type {Element} */ (target).closest("[data-call]")?.getAttribute("data-call");
      if (call && button === 0) this.#select(Number(call));
    });
    this.#rows.addEventListener("keydown", (event) => {
      const page = Math.floor(this.#height) - 1;
      const all = this.#matches.total;
      const rows = { ArrowUp: -1, ArrowDown: 1, PageUp: -page, PageDown: page, Home: -all, End: all }[
        event.key
      ];
      if (rows === undefined) return;
      event.preventDefault();
      this.step(rows);
    });
    let grip = 0;
    onDrag(this.#track, (event, start) => {
      const [thumb, track] = [this.#thumb.getBoundingClientRect(), this.#track.getBoundingClientRect()];
      if (event === start) grip = event.target === this.#thumb ? event.clientY - thumb.top : thumb.height / 2;
      const share = (event.clientY - grip - track.top) / Math.max(1, track.height - thumb.height);
      this.#top = Math.round(share * (this.#matches.total - this.#height + 1));
      this.draw();
    });
  }

  /** In rows. */
  get #height() {
    return this.#rows.clientHeight / ROW_HEIGHT;
  }

  /** @param {number} rows */
  async step(rows) {
    const matches = this.#matches;
    if (matches.total === 0) return;
    if (!matches.filtered) return this.#select(clamp(this.#call + rows, 0, matches.total - 1), true);
    const near = await matches.rowOf(this.#call);
    const between = rows > 0 && matches.at(near)?.call !== this.#call;
    const row = clamp(near + rows - Number(between), 0, matches.total - 1);
    if (!matches.at(row)) await matches.load(Math.max(0, row - ROWS_AHEAD), 2 * ROWS_AHEAD);
    const found = matches.at(row);
    if (found) this.#select(found.call, true);
  }

  /**
   * Takes the filter from the route, and brings a call into view.
   * @param {number} call
   */
  async reveal(call) {
    const filter = { text: route.text("search").trim(), kind: route.text("kind") };
    const changed = filter.text !== this.#matches.filter.text || filter.kind !== this.#matches.filter.kind;
    if (changed) {
      this.#matches = new Matches(filter);
      this.#top = 0;
      this.#seeking = this.#matches.filtered;
      if (!this.#matches.filtered) this.#matches.total = this.#trace.calls;
      if (this.search.value.trim() !== filter.text) this.search.value = filter.text;
      press(this.#kinds, filter.kind);
    }
    // A filter finds calls in all frames, so it has no folds.
    const fold =
      FOLDS.find(({ value }) => value === route.text("fold") && !this.#matches.filtered)?.value ?? "";
    press(this.#foldings, fold);
    this.#scroller.hidden = fold !== "";
    this.#folds.element.hidden = fold === "";
    if (fold) this.#folds.reveal(fold, call);
    const moved = call !== this.#call;
    this.#call = call;
    if (changed ? !this.#matches.filtered : moved) {
      const row = await this.#matches.rowOf(call);
      const nearest = clamp(this.#top, row + 1 - this.#height, row);
      this.#top = Math.abs(nearest - this.#top) <= 2 ? nearest : Math.round(row - this.#height / 2);
    }
    this.draw();
  }

  get #firstToLoad() {
    return Math.max(0, Math.floor(this.#top) - ROWS_AHEAD);
  }

  /** One request at a time, for wherever the list has got to by then. */
  async #load() {
    if (this.#loading) return;
    this.#loading = true;
    const matches = this.#matches;
    if (!matches.done && matches.searched > 0) await pause(POLL_MILLISECONDS);
    await matches.load(this.#firstToLoad, Math.ceil(this.#height) + 2 * ROWS_AHEAD);
    if (this.#seeking && matches === this.#matches && (matches.done || matches.searched > this.#call)) {
      const row = await matches.rowOf(this.#call);
      if (matches === this.#matches) {
        this.#seeking = false;
        if (this.#top === 0) this.#top = Math.round(row - this.#height / 2);
      }
    }
    this.#loading = false;
    this.draw();
  }

  /** @param {number} row */
  #line(row) {
    const call = this.#matches.at(row);
    if (!call) {
      const number = !this.#matches.filtered && String(row);
      return element("div", "call-line waiting", element("span", "call-number", number));
    }
    const line = callLine(call, false, this.differing.has(call.call));
    line.role = "option";
    line.id = `call-${call.call}`;
    line.ariaSelected = String(call.call === this.#call);
    return line;
  }

  draw() {
    const matches = this.#matches;
    const hidden = Math.max(0, matches.total - this.#height);
    this.#top = clamp(this.#top, 0, hidden);
    const first = Math.floor(this.#top);
    const end = Math.min(matches.total, Math.ceil(this.#top + this.#height));
    const sheet = element(
      "div",
      {},
      ...Array.from({ length: end - first }, (_, row) => this.#line(first + row)),
    );
    sheet.style.translate = `0 ${Math.round((first - this.#top) * ROW_HEIGHT)}px`;
    fill(
      this.#rows,
      matches.done && end === 0 && !matches.error ? notice("empty", "No call matches") : sheet,
    );
    this.#rows.setAttribute("aria-activedescendant", `call-${this.#call}`);
    this.#rows.style.setProperty("--digits", String(String(this.#trace.calls).length));

    const track = this.#track.clientHeight;
    const thumb = clamp((track * this.#height) / Math.max(1, matches.total), LEAST_THUMB, track);
    this.#thumb.hidden = hidden === 0;
    Object.assign(this.#thumb.style, {
      height: `${thumb}px`,
      top: `${((track - thumb) * this.#top) / (hidden || 1)}px`,
    });
    this.#drawStatus();

    const lacking = end > first && !(matches.at(first) && matches.at(end - 1));
    // What has failed once is asked for again only when the list has moved.
    const failed = matches.error !== "" && matches.first === this.#firstToLoad;
    if (!failed && (lacking || !matches.done)) this.#load();
  }

  #drawStatus() {
    const { filtered, total, done, searched, error, damage } = this.#matches;
    const progress =
      !done && filtered && ` so far · ${Math.floor((100 * searched) / this.#trace.calls)}% searched`;
    const count = filtered ? counted(total, "match", "matches") : counted(total, "call");
    fill(this.#status, error || count, progress, damage && ` · ${damage}`);
    this.#status.classList.toggle("error", Boolean(error || damage));
  }
}
