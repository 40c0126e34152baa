// One picture of the viewer: its caption, its canvas, and the values of one texel.
import { clamp, clearedContext, contextOf, element, fill } from "../dom.js";
import { hatchTile, paintMask } from "./paint.js";
import { indexOf, storedText, valueAt } from "./picture.js";

/** @import {Point, Rect} from "../types.js" */
/** @import {Channel, Picture} from "./picture.js" */
/** @typedef {Point & {zoom: number}} Camera The point at the centre, and the CSS pixels to a texel. */
/** @typedef {{rect: Rect, kind: "copy" | "difference"}} Outline */

/**
 * @typedef {object} Subject
 * @property {string} title
 * @property {string} note
 * @property {Picture} picture
 * @property {Point} [shift] from its own coordinates to those that all panes share
 * @property {Outline[]} [outlines] in its own coordinates
 * @property {Uint8Array} [undefined]
 */

const GRID_ZOOM = 12;
const VALUES_ZOOM = 64;
const OUTLINES = { copy: { color: "#56b4e9", dashes: [] }, difference: { color: "#ffb000", dashes: [5, 4] } };

export class Pane {
  #canvas = element("canvas", { role: "img" });
  #readout = element("div", "readout");
  /** @type {HTMLCanvasElement | undefined} */
  #colors;
  /** @type {HTMLCanvasElement | undefined} */
  #hatched;

  /**
   * @param {Subject} subject
   * @param {() => HTMLCanvasElement} paint gives its colours as they are now to be
   */
  constructor(subject, paint) {
    this.subject = subject;
    this.paint = paint;
    this.shift = subject.shift ?? { x: 0, y: 0 };
    this.#canvas.ariaLabel = subject.title;
    this.stage = element("div", "stage", this.#canvas);
    this.note = element("span", { title: subject.note }, subject.note);
    this.element = element(
      "figure",
      { class: "pane", "data-title": subject.title },
      element("figcaption", {}, element("b", {}, subject.title), this.note),
      this.stage,
      this.#readout,
    );
  }

  /** In the shared coordinates. */
  get bounds() {
    const { x, y, width, height } = this.subject.picture;
    return { x: x + this.shift.x, y: y + this.shift.y, width, height };
  }

  repaint() {
    this.#colors = this.#hatched = undefined;
  }

  /**
   * The shared coordinates under a pointer.
   * @param {MouseEvent} event
   * @param {Camera} camera
   */
  pointAt(event, camera) {
    const box = this.#canvas.getBoundingClientRect();
    return {
      x: camera.x + (event.clientX - box.left - box.width / 2) / camera.zoom,
      y: camera.y - (event.clientY - box.top - box.height / 2) / camera.zoom,
    };
  }

  /**
   * Where a rectangle of its own coordinates lies on the canvas.
   * @param {Rect} rect
   * @param {Camera} camera
   * @returns {[number, number, number, number]}
   */
  #place({ x, y, width, height }, camera) {
    return [
      this.#canvas.clientWidth / 2 + (x + this.shift.x - camera.x) * camera.zoom,
      this.#canvas.clientHeight / 2 - (y + height + this.shift.y - camera.y) * camera.zoom,
      width * camera.zoom,
      height * camera.zoom,
    ];
  }

  /**
   * The texels that are in view.
   * @param {Camera} camera
   */
  #visible(camera) {
    const { picture } = this.subject;
    /** @type {(centre: number, pixels: number, start: number, length: number) => number[]} */
    const span = (centre, pixels, start, length) =>
      [Math.floor(centre - pixels / 2 / camera.zoom), Math.ceil(centre + pixels / 2 / camera.zoom)].map(
        (end) => clamp(end, start, start + length),
      );
    const [x, right] = span(camera.x - this.shift.x, this.#canvas.clientWidth, picture.x, picture.width);
    const [y, top] = span(camera.y - this.shift.y, this.#canvas.clientHeight, picture.y, picture.height);
    return { x, y, width: right - x, height: top - y };
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {HTMLCanvasElement} layer bottom row first
   * @param {Camera} camera
   */
  #drawLayer(context, layer, camera) {
    const part = this.#visible(camera);
    const [left, top, width, height] = this.#place(part, camera);
    const { x, y } = this.subject.picture;
    context.save();
    context.imageSmoothingEnabled = camera.zoom < 1;
    context.scale(1, -1);
    context.drawImage(
      layer,
      part.x - x,
      part.y - y,
      part.width,
      part.height,
      left,
      -top - height,
      width,
      height,
    );
    context.restore();
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Camera} camera
   */
  #drawHatching(context, camera) {
    if (!this.subject.undefined) return;
    this.#hatched ??= paintMask(this.subject.picture, this.subject.undefined);
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    const stripes = contextOf(element("canvas", { width: width || 1, height: height || 1 }));
    this.#drawLayer(stripes, this.#hatched, camera);
    stripes.globalCompositeOperation = "source-in";
    stripes.fillStyle = stripes.createPattern(hatchTile(), "repeat") ?? "grey";
    stripes.fillRect(0, 0, width, height);
    context.drawImage(stripes.canvas, 0, 0);
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Camera} camera
   */
  #drawGrid(context, camera) {
    const part = this.#visible(camera);
    const [left, top, width, height] = this.#place(part, camera);
    context.fillStyle = "#80808055";
    for (let column = 0; column <= part.width; ++column)
      context.fillRect(Math.round(left + column * camera.zoom), top, 1, height);
    for (let row = 0; row <= part.height; ++row)
      context.fillRect(left, Math.round(top + row * camera.zoom), width, 1);
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Camera} camera
   */
  #drawValues(context, camera) {
    const part = this.#visible(camera);
    const lineHeight = 13;
    const { picture } = this.subject;
    if (!this.#colors || part.width * part.height === 0) return;
    const { data } = contextOf(this.#colors).getImageData(
      part.x - picture.x,
      part.y - picture.y,
      part.width,
      part.height,
    );
    Object.assign(context, { font: "11px monospace", textAlign: "center" });
    for (let index = 0; index < part.width * part.height; ++index) {
      const texel = { x: part.x + (index % part.width), y: part.y + Math.floor(index / part.width) };
      const [left, top, side] = this.#place({ ...texel, width: 1, height: 1 }, camera);
      const lines = this.cellLines(indexOf(picture, texel));
      const [red, green, blue] = data.subarray(4 * index);
      context.fillStyle = 0.3 * red + 0.6 * green + 0.1 * blue > 128 ? "#000" : "#fff";
      lines.forEach((text, line) => {
        const baseline = top + side / 2 + (line + 0.8 - lines.length / 2) * lineHeight;

        context.fillText(text, left + side / 2, baseline, side - 4);
      });
    }
  }

  /**
   * What is written in a texel that is large enough.
   * @param {number} index
   */
  cellLines(index) {
    return this.subject.picture.channels.map((channel) => storedText(channel, index));
  }

  /**
   * @param {Camera} camera
   * @param {Point | null} marked a texel, in the shared coordinates
   */
  draw(camera, marked) {
    const context = clearedContext(this.#canvas);
    /** @type {(rect: Rect, color: string, dashes: number[], margin: number) => void} */
    const outline = (rect, color, dashes, margin) => {
      const [left, top, width, height] = this.#place(rect, camera);
      const box = new Path2D();
      const [x, y] = [Math.round(left - margin), Math.round(top - margin)];
      box.rect(x, y, Math.round(left + width + margin) - x, Math.round(top + height + margin) - y);
      Object.assign(context, { strokeStyle: "#000a", lineWidth: 4 }).setLineDash([]);
      context.stroke(box);
      Object.assign(context, { strokeStyle: color, lineWidth: 2 }).setLineDash(dashes);
      context.stroke(box);
    };
    this.#drawLayer(context, (this.#colors ??= this.paint()), camera);
    this.#drawHatching(context, camera);
    if (camera.zoom >= GRID_ZOOM) this.#drawGrid(context, camera);
    if (camera.zoom >= VALUES_ZOOM) this.#drawValues(context, camera);
    for (const { rect, kind } of this.subject.outlines ?? [])
      outline(rect, OUTLINES[kind].color, OUTLINES[kind].dashes, 1);
    if (marked) {
      const texel = { x: marked.x - this.shift.x, y: marked.y - this.shift.y, width: 1, height: 1 };
      outline(texel, "#fff", [], Math.max(0, 5 - camera.zoom / 2));
    }
  }

  /**
   * The cells under the picture for one of its texels.
   * @param {number} index
   * @param {Set<string>} unequal the channels in which the two sides differ there
   */
  values(index, unequal) {
    return this.subject.picture.channels.map((channel) => {
      const digits = String(channel.scale).length;
      const meaning = channel.scale === 0 ? "" : valueAt(channel, index).toFixed(digits);
      return valueCell(channel, storedText(channel, index), meaning, unequal.has(channel.name));
    });
  }

  /**
   * @param {Point | null} texel in the shared coordinates
   * @param {Set<string>} unequal
   */
  read(texel, unequal) {
    const index = texel ? indexOf(this.bounds, texel) : -1;
    if (!texel || index < 0) {
      fill(this.#readout, element("span", "place", texel ? "outside" : "Point at a texel"));
      return;
    }
    const place = `${texel.x - this.shift.x}, ${texel.y - this.shift.y}`;
    const remark = Boolean(this.subject.undefined?.[index]) && element("i", {}, "undefined");
    fill(this.#readout, element("span", "place", place, remark), ...this.values(index, unequal));
  }
}

/**
 * @param {Channel} channel
 * @param {string} stored
 * @param {string} meaning
 * @param {boolean} unequal
 */
export function valueCell({ name }, stored, meaning, unequal) {
  return element(
    "span",
    { class: unequal ? "value unequal" : "value", "data-channel": name },
    element("b", {}, stored),
    element("small", {}, meaning),
  );
}
