// The frames: a bar for the whole trace, with copies and differences marked, over a strip of thumbnails.
import { clamp, clearedContext, counted, element, fill, grouped, onDrag } from "../dom.js";
import { address, ask, messageOf } from "./server.js";

/** @import {Trace} from "../types.js" */
/** @import {Checks} from "./checks.js" */

const CELL_WIDTH = 104;

export class Timeline {
  #overview = element("canvas", {
    class: "overview",
    role: "img",
    "aria-label": "Copies and differences by frame",
  });
  #strip = element("div", "strip");
  /** @type {{ends: number[], copies: number[]}} For each frame, its last call and how many copies it has. */
  #frames = { ends: [], copies: [] };
  /** @type {Map<number, HTMLElement>} By frame, those in view. */
  #cells = new Map();
  /** @type {Checks | undefined} */
  #checks;
  #offset = 0;
  #call = 0;
  #select;
  #marks;

  /**
   * @param {Trace} trace
   * @param {(call: number, smallStep?: boolean) => void} select
   */
  constructor(trace, select) {
    this.#select = select;
    this.#marks = trace.marks;
    const legend = element(
      "div",
      "legend",
      element("b", {}, counted(trace.frames, "frame")),
      element("span", "copy", element("span", "mark"), "copy"),
      element("span", "differs", element("span", "mark"), "difference"),
      ...trace.marks.map((frame) => this.#makeMarkButton(frame)),
    );
    this.element = element(
      "nav",
      { class: "timeline", "aria-label": "Frames" },
      legend,
      this.#overview,
      this.#strip,
    );
    onDrag(this.#overview, (event, start) => {
      const share = event.offsetX / this.#overview.clientWidth;
      this.#selectFrame(1 + Math.floor(share * this.#frames.ends.length), event !== start);
    });
    this.#strip.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.#offset += event.deltaX + event.deltaY;
      this.draw();
    });
    new ResizeObserver(() => this.draw()).observe(this.#strip);
    ask("frames").then(
      (frames) => {
        this.#frames = frames;
        this.reveal(this.#call);
      },
      (error) => fill(this.#strip, element("p", "quiet", messageOf(error))),
    );
  }

  /** @param {Checks} checks */
  use(checks) {
    if (checks !== this.#checks) this.#cells.clear();
    this.#checks = checks;
  }

  get #frame() {
    const index = this.#frames.ends.findIndex((end) => end >= this.#call);
    return index < 0 ? this.#frames.ends.length : index + 1;
  }

  /**
   * @param {number} frame
   * @param {boolean} [smallStep]
   */
  #selectFrame(frame, smallStep) {
    const end = this.#frames.ends[clamp(frame, 1, this.#frames.ends.length) - 1];
    if (end !== undefined) this.#select(end, smallStep);
  }

  /** @param {number} frames */
  step(frames) {
    this.#selectFrame(this.#frame + frames, true);
  }

  /** @param {number} call */
  reveal(call) {
    this.#call = call;
    const left = (this.#frame - 1) * CELL_WIDTH;
    const width = this.#strip.clientWidth;
    if (left < this.#offset || left + CELL_WIDTH > this.#offset + width)
      this.#offset = left - CELL_WIDTH * Math.floor(width / CELL_WIDTH / 2);
    this.draw();
  }

  /** @param {number} frame */
  #makeMarkButton(frame) {
    const button = element(
      "button",
      { type: "button", class: "marked" },
      element("span", "mark"),
      `marked frame ${grouped(frame)}`,
    );
    button.addEventListener("click", () => this.#selectFrame(frame));
    return button;
  }

  /** @param {number} frame */
  #makeCell(frame) {
    const copies = this.#frames.copies[frame - 1];
    const title = `Frame ${grouped(frame)}: ${counted(copies, "copy", "copies")}`;
    const cell = element(
      "button",
      { type: "button", class: "frame-cell", title, "data-frame": frame },
      element("span", "thumbnail"),
      element(
        "span",
        "frame-caption",
        element("b", {}, String(frame)),
        copies > 0 && element("span", "copy", element("span", "mark"), copies > 1 && String(copies)),
        this.#marks.includes(frame) && element("span", "marked", element("span", "mark"), "marked"),
        element("span", "differs", element("span", { class: "mark", title: "difference" })),
      ),
    );
    cell.addEventListener("click", () => this.#selectFrame(frame));
    return cell;
  }

  /**
   * @param {HTMLElement} cell
   * @param {number} frame
   */
  #addThumbnail(cell, frame) {
    if (!this.#checks || frame > this.#checks.frame || cell.querySelector("img")) return;
    const image = element("img", {
      alt: "",
      src: address("thumbnail", { driver: this.#checks.driver, frame }),
    });
    image.addEventListener("error", () => (image.hidden = true));
    cell.firstElementChild?.append(image);
  }

  draw() {
    const count = this.#frames.ends.length;
    if (count === 0) return;
    const width = this.#strip.clientWidth;
    this.#offset = clamp(this.#offset, 0, count * CELL_WIDTH - width);
    const differing = new Set(this.#checks?.differing.values());
    const [first, current] = [Math.floor(this.#offset / CELL_WIDTH) + 1, this.#frame];
    const last = Math.min(count, Math.ceil((this.#offset + width) / CELL_WIDTH));
    const cells = new Map();
    for (let frame = first; frame <= last; ++frame) {
      const cell = this.#cells.get(frame) ?? this.#makeCell(frame);
      cell.style.left = `${(frame - 1) * CELL_WIDTH - this.#offset}px`;
      cell.ariaCurrent = String(frame === current);
      cell.classList.toggle("wrong", differing.has(frame));
      this.#addThumbnail(cell, frame);
      cells.set(frame, cell);
    }
    // A cell that is put back between the press and the release would lose the click.
    if (cells.size !== this.#strip.childElementCount || [...cells.values()].some((cell) => !cell.isConnected))
      fill(this.#strip, ...cells.values());
    this.#cells = cells;
    this.#drawOverview(differing, current);
  }

  /**
   * @param {Set<number>} differing
   * @param {number} current
   */
  #drawOverview(differing, current) {
    const context = clearedContext(this.#overview);
    const { clientWidth: width, clientHeight: height } = this.#overview;
    const step = width / this.#frames.ends.length;
    /** @type {(frame: number, top: number, tall: number) => void} */
    const tick = (frame, top, tall) =>
      context.fillRect(Math.floor((frame - 1) * step), top, Math.max(2, Math.floor(step) - 1), tall);
    // A canvas cannot use the theme's variables, but it can use the colour that one has given to an element.
    /** @param {string} selector */
    const colorOf = (selector) =>
      getComputedStyle(this.element.querySelector(selector) ?? this.element).color;
    context.fillStyle = "#80808038";
    context.fillRect(
      (this.#offset / CELL_WIDTH) * step,
      0,
      (this.#strip.clientWidth / CELL_WIDTH) * step,
      height,
    );
    context.fillStyle = colorOf(".copy .mark");
    this.#frames.copies.forEach((copies, index) => copies > 0 && tick(index + 1, height - 5, 3));
    context.fillStyle = colorOf(".differs .mark");
    for (const frame of differing) tick(frame, 2, height - 9);
    context.fillStyle = colorOf(".marked .mark");
    for (const frame of this.#marks) tick(frame, 0, height);
    context.fillStyle = colorOf(".legend b");
    context.fillRect(clamp(Math.round((current - 0.5) * step) - 1, 0, width - 2), 0, 2, height);
  }
}
