// Shows pictures under one camera: side by side, flipping between two, or as their difference.
import { button, clamp, element, fill, onDrag, press, segments } from "../dom.js";
import { route } from "../route.js";
import { DifferencePane } from "./difference_pane.js";
import { paintPicture, shownChannels } from "./paint.js";
import { Pane } from "./pane.js";
import { indexOf, rangeOf, valueAt } from "./picture.js";

/** @import {Point} from "../types.js" */
/** @import {Pair} from "./difference_pane.js" */
/** @import {Look} from "./paint.js" */
/** @import {Camera, Subject} from "./pane.js" */

/**
 * @typedef {object} Scene
 * @property {Subject[]} subjects
 * @property {Pair} [pair] two of those, to compare
 * @property {Point} [texel] chosen at first, unless the address names another
 * @property {(texel: Point) => void} [onChoose]
 */

/** The changes to the route that suit a move to another picture. */
export const NEW_PICTURE = { camera: null, texel: null, range: null, channel: null };

const [LEAST_ZOOM, MOST_ZOOM] = [1 / 64, 160];
const FIT_MARGIN = 16;
const CLICK_SLACK = 4;
const MODES = [
  { value: "side", label: "Side by side", hint: "s" },
  { value: "flip", label: "Flip", hint: "f shows the other picture" },
  { value: "difference", label: "Difference", hint: "d" },
];
/** @type {Record<string, [number, number]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/** @type {WeakMap<Element, Viewer>} */
const viewers = new WeakMap();

function shownViewer() {
  const shown = document.querySelector(".viewer");
  return shown ? viewers.get(shown) : undefined;
}

/** @type {import("../masthead.js").Shortcut[]} */
export const VIEWER_SHORTCUTS = [
  {
    keys: ["s", "f", "d"],
    does: "Side by side, flip (again for the other picture), difference",
    run: (key) => shownViewer()?.setMode(MODES.find(({ value }) => value[0] === key)?.value ?? ""),
  },
  {
    keys: ["c", "r", "g", "b", "a"],
    does: "Colour, or one channel",
    run: (key) => shownViewer()?.setChannel(key === "c" ? "" : key.toUpperCase()),
  },
  { keys: ["+", "=", "-"], does: "Zoom", run: (key) => shownViewer()?.zoom(key === "-" ? 0.5 : 2) },
  { keys: ["0"], does: "Fit the pictures", run: () => shownViewer()?.fit() },
  { keys: ["z"], does: "Zoom in on the chosen texel", run: () => shownViewer()?.closeUp() },
  { keys: ["←", "↑", "→", "↓"], does: "In the pictures: choose the next texel; with Shift, ten on" },
];

export class Viewer {
  #row = element("div", { class: "panes", tabindex: 0, role: "group", "aria-label": "Pictures" });
  #zoomText = element("output", "zoom");
  #bounds = ["Black at", "White at"].map((name) => element("input", { "aria-label": name, title: name }));
  #mode = "side";
  #flipped = false;
  #drawPending = false;
  /** @type {Camera | null} Null while the pictures are fitted. */
  #camera = null;
  /** @type {Point | null} */
  #hovered = null;
  /** @type {Point | null} */
  #chosen;
  /** @type {Look} */
  #look;
  /** @type {Pane[]} */
  #panes;
  /** @type {Pane[]} */
  #shown = [];
  #scene;
  #modeButtons;
  #channelButtons;

  /** @param {Scene} scene */
  constructor(scene) {
    this.#scene = scene;
    const [zoom, x, y] = route.numbers("camera", 3) ?? [];
    if (zoom) this.#camera = { zoom: clamp(zoom, LEAST_ZOOM, MOST_ZOOM), x, y };
    const texel = route.numbers("texel", 2)?.map(Math.floor);
    this.#chosen = texel ? { x: texel[0], y: texel[1] } : (scene.texel ?? null);
    this.#look = { channel: route.text("channel"), range: [0, 1] };
    this.#panes = scene.subjects.map(
      (subject) => new Pane(subject, () => paintPicture(subject.picture, this.#look)),
    );
    if (scene.pair) this.#panes.push(new DifferencePane(scene.pair, this.#look));
    for (const pane of this.#panes) this.#followPointer(pane);

    this.#modeButtons = segments("Mode", MODES, "", (mode) => this.setMode(mode));
    this.#channelButtons = segments("Channel", this.#channelChoices(), "", (name) => this.setChannel(name));
    this.element = element("div", "viewer", this.#toolbar(), this.#row);
    viewers.set(this.element, this);
    this.#row.addEventListener("keydown", (event) => this.#step(event));
    new ResizeObserver(() => this.#draw()).observe(this.#row);
    this.#applyLook();
    this.#applyMode(route.text("mode"));
    if (this.#chosen) scene.onChoose?.(this.#chosen);
  }

  #channelChoices() {
    const present = this.#scene.subjects.flatMap(({ picture }) => picture.channels.map(({ name }) => name));
    const names = [..."RGBLADS"].filter((name) => present.includes(name));
    const colored = names.includes("G");
    return [
      { value: "", label: colored ? "RGB" : "Auto", hint: "c" },
      ...(colored && names.includes("A") ? [{ value: "RGBA", label: "RGBA", hint: "Blend by alpha" }] : []),
      ...names.map((name) => ({ value: name, label: name })),
    ];
  }

  #toolbar() {
    for (const input of this.#bounds)
      input.addEventListener("change", () => this.#setRange(this.#bounds.map(({ value }) => value).join()));
    const fitRange = button("Fit", () => this.#setRange(rangeOf(this.#channels()).join()), {
      title: "From the smallest value to the largest",
    });
    return element(
      "div",
      "toolbar",
      this.#scene.pair && this.#modeButtons,
      this.#channelButtons,
      element("div", "field range", "Range", ...this.#bounds, fitRange),
      element(
        "div",
        "segments zooming",
        button("−", () => this.zoom(0.5), { "aria-label": "Zoom out" }),
        this.#zoomText,
        button("+", () => this.zoom(2), { "aria-label": "Zoom in" }),
        button("Fit", () => this.fit(), { title: "Show the whole pictures (0)" }),
        button("Texel", () => this.closeUp(), { title: "Zoom in on the chosen texel (z)" }),
      ),
    );
  }

  #channels() {
    return this.#scene.subjects.flatMap(({ picture }) => shownChannels(picture, this.#look.channel));
  }

  /** Colours from 0 to 1 look as they would in a window. Anything else is stretched until it shows. */
  #naturalRange() {
    const channels = this.#channels();
    if (
      channels.every(
        ({ name, scale, values }) => scale !== 0 && name !== "D" && !(values instanceof Int32Array),
      )
    )
      return [0, 1];
    const [low, high] = rangeOf(channels);
    return channels.some(({ name }) => name === "D") ? [low, high] : [Math.min(low, 0), Math.max(high, 1)];
  }

  #applyLook() {
    const given = route.numbers("range", 2);
    const [low, high] = given && given[0] !== given[1] ? given : this.#naturalRange();
    this.#look.range = [low, high];
    this.#bounds.forEach(
      (input, end) => (input.value = String(Number(this.#look.range[end].toPrecision(7)))),
    );
    press(this.#channelButtons, this.#look.channel);
    this.repaint();
  }

  /** @param {string} range */
  #setRange(range) {
    route.note({ range });
    this.#applyLook();
  }

  /** @param {string} channel */
  setChannel(channel) {
    if (!this.#channelChoices().some(({ value }) => value === channel)) return;
    this.#look.channel = channel;
    route.note({ channel: channel || null });
    this.#applyLook();
  }

  /** To be called once a subject has changed. */
  repaint() {
    for (const pane of this.#panes) pane.repaint();
    this.#redraw();
  }

  /** @param {string} mode */
  #applyMode(mode) {
    const { pair } = this.#scene;
    this.#mode = pair && MODES.some(({ value }) => value === mode) ? mode : "side";
    const side = this.#flipped ? pair?.expected : pair?.obtained;
    if (this.#mode === "flip") this.#shown = this.#panes.filter(({ subject }) => subject === side);
    else this.#shown = this.#mode === "difference" ? this.#panes.slice(-1) : this.#panes;
    press(this.#modeButtons, this.#mode);
    fill(this.#row, ...this.#shown.map((pane) => pane.element));
    this.#row.dataset.count = String(this.#shown.length);
    this.#redraw();
  }

  /** @param {string} mode */
  setMode(mode) {
    this.#flipped = mode === "flip" && this.#mode === "flip" && !this.#flipped;
    route.note({ mode: mode === "side" ? null : mode });
    this.#applyMode(mode);
  }

  /** @returns {Camera} */
  #currentCamera() {
    if (this.#camera) return this.#camera;
    const all = this.#shown.map(({ bounds }) => bounds);
    const [left, bottom] = [Math.min(...all.map(({ x }) => x)), Math.min(...all.map(({ y }) => y))];
    const width = Math.max(...all.map((rect) => rect.x + rect.width)) - left;
    const height = Math.max(...all.map((rect) => rect.y + rect.height)) - bottom;
    const { clientWidth, clientHeight } = this.#shown[0].stage;
    const zoom = Math.min((clientWidth - FIT_MARGIN) / width, (clientHeight - FIT_MARGIN) / height);
    return { zoom: clamp(zoom, LEAST_ZOOM, MOST_ZOOM), x: left + width / 2, y: bottom + height / 2 };
  }

  /** @param {Camera | null} camera */
  #setCamera(camera) {
    this.#camera = camera;
    const numbers = camera && [camera.zoom, camera.x, camera.y].map((number) => Number(number.toFixed(3)));
    route.note({ camera: numbers && numbers.join() });
    this.#redraw();
  }

  fit() {
    this.#setCamera(null);
  }

  /**
   * @param {number} factor
   * @param {Point} [anchor] stays where it is on the screen
   */
  zoom(factor, anchor) {
    const before = this.#currentCamera();
    const zoom = clamp(before.zoom * factor, LEAST_ZOOM, MOST_ZOOM);
    const { x, y } = anchor ?? before;
    const ratio = before.zoom / zoom;
    this.#setCamera({ zoom, x: x + (before.x - x) * ratio, y: y + (before.y - y) * ratio });
  }

  closeUp() {
    const { x, y } = this.#chosen ?? this.#currentCamera();
    this.#setCamera({ zoom: 64, x: x + 0.5, y: y + 0.5 });
  }

  /** @param {Point} point */
  #choose(point) {
    this.#chosen = { x: Math.floor(point.x), y: Math.floor(point.y) };
    route.note({ texel: `${this.#chosen.x},${this.#chosen.y}` });
    this.#scene.onChoose?.(this.#chosen);
    this.#redraw();
  }

  /** @param {KeyboardEvent} event */
  #step(event) {
    if (!(event.key in ARROWS) || event.altKey) return;
    event.preventDefault();
    const [right, up] = ARROWS[event.key].map((step) => step * (event.shiftKey ? 10 : 1));
    const camera = this.#currentCamera();
    const from = this.#chosen ?? camera;
    const to = { x: from.x + right, y: from.y + up };
    this.#hovered = null;
    this.#choose(to);
    const { clientWidth, clientHeight } = this.#shown[0].stage;
    /** @type {(distance: number, pixels: number) => boolean} */
    const hidden = (distance, pixels) => (Math.abs(distance + 0.5) + 0.5) * camera.zoom > pixels / 2;
    if (hidden(to.x - camera.x, clientWidth) || hidden(to.y - camera.y, clientHeight))
      this.#setCamera({ zoom: camera.zoom, x: to.x + 0.5, y: to.y + 0.5 });
  }

  /** @param {Pane} pane */
  #followPointer(pane) {
    /** @type {Camera} */
    let grabbed;
    let dragged = false;
    onDrag(pane.stage, (event, start) => {
      if (event === start) [grabbed, dragged] = [this.#currentCamera(), false];
      const [right, down] = [event.clientX - start.clientX, event.clientY - start.clientY];
      dragged ||= Math.hypot(right, down) > CLICK_SLACK;
      const { zoom, x, y } = grabbed;
      if (dragged) this.#setCamera({ zoom, x: x - right / zoom, y: y + down / zoom });
    });
    /** @param {MouseEvent} event */
    const point = (event) => pane.pointAt(event, this.#currentCamera());
    pane.stage.addEventListener("click", (event) => dragged || this.#choose(point(event)));
    pane.stage.addEventListener("pointermove", (event) => this.#hover(point(event)));
    pane.stage.addEventListener("pointerleave", () => this.#hover(null));
    pane.stage.addEventListener("wheel", (event) => {
      // A page that scrolls keeps the wheel until the pictures have been clicked.
      const scrolls = document.documentElement.scrollHeight > innerHeight;
      if (scrolls && !event.ctrlKey && document.activeElement !== this.#row) return;
      event.preventDefault();
      this.zoom(2 ** (-clamp(event.deltaY, -120, 120) / 240), point(event));
    });
  }

  /** @param {Point | null} point */
  #hover(point) {
    this.#hovered = point && { x: Math.floor(point.x), y: Math.floor(point.y) };
    this.#read();
  }

  #read() {
    const texel = this.#hovered ?? this.#chosen;
    const { pair } = this.#scene;
    const index = pair && texel ? indexOf(this.#panes[this.#panes.length - 1].bounds, texel) : -1;
    const unequal = (index < 0 || !pair ? [] : pair.expected.picture.channels).filter(
      (channel, place) =>
        pair && !Object.is(valueAt(channel, index), valueAt(pair.obtained.picture.channels[place], index)),
    );
    const names = new Set(unequal.map(({ name }) => name));
    for (const pane of this.#shown) {
      const compared =
        pane instanceof DifferencePane || [pair?.expected, pair?.obtained].includes(pane.subject);
      pane.read(texel, compared ? names : new Set());
    }
  }

  #redraw() {
    if (!this.#drawPending) requestAnimationFrame(() => this.#drawPending && this.#draw());
    this.#drawPending = true;
  }

  #draw() {
    this.#drawPending = false;
    if (!this.element.isConnected) return;
    this.#read();
    const camera = this.#currentCamera();
    for (const pane of this.#shown) pane.draw(camera, this.#chosen);
    this.#zoomText.value = `${Math.round(camera.zoom * 100)}%`;
  }
}
