// The panels that show what a driver holds after a call, for which it replays the trace that far.
import { callText } from "../code.js";
import { counted, element, factList, fill, menu, notice, section } from "../dom.js";
import { route } from "../route.js";
import { shiftOf } from "../verdict.js";
import { areAlike, indexOf, unpackMask, unpackPicture } from "../viewer/picture.js";
import { NEW_PICTURE, Viewer } from "../viewer/viewer.js";
import { historyCard } from "./history.js";
import { ask, messageOf } from "./server.js";
import { shaderCard } from "./shader_editor.js";

/** @import {Call, Level, Point, Rect, Snapshot, Texture} from "../types.js" */
/** @import {Subject} from "../viewer/pane.js" */
/** @import {Query} from "./server.js" */
/** @import {Panel, Request} from "./trace_panels.js" */

/** @typedef {Omit<Subject, "picture"> & {driver: number, image: Query}} Wanted A picture to ask for. */

const FACES = ["+X", "−X", "+Y", "−Y", "+Z", "−Z"];

/**
 * @param {Request} request
 * @returns {Promise<Snapshot>}
 */
export function snapshotOf({ call, driver, signal }) {
  return ask("snapshot", { driver, call: call.call }, signal);
}

/**
 * @param {Request} request
 * @param {Snapshot} snapshot
 */
function lateness({ call }, snapshot) {
  const sentence = `GL cannot be asked between glBegin and glEnd, so this is as call ${snapshot.call} leaves it.`;
  return snapshot.call !== call.call && element("p", "quiet", sentence);
}

/**
 * Fetches pictures and shows them. Undefined texels take two more replays to find, so they are hatched later.
 * @param {Request} request
 * @param {Wanted[]} wanted
 * @param {{compare?: boolean, onChoose?: (texel: Point, picture: Rect) => void}} options
 */
async function viewerOf({ call, signal }, wanted, { compare, onChoose }) {
  /** @type {Subject[]} */
  const subjects = await Promise.all(
    wanted.map(async ({ driver, image, ...rest }) => ({
      ...rest,
      picture: await unpackPicture(await ask("image", { driver, call: call.call, ...image }, signal)),
    })),
  );
  const [obtained, expected] = subjects;
  const pair = compare && areAlike(expected.picture, obtained.picture) ? { expected, obtained } : undefined;
  const last = subjects[subjects.length - 1].picture;
  const viewer = new Viewer({ subjects, pair, onChoose: (texel) => onChoose?.(texel, last) });
  wanted.forEach(async ({ driver, image }, index) => {
    const subject = subjects[index];
    // Without an answer, the picture is still right; it only lacks its hatching.
    const packed = await ask("undefined", { driver, call: call.call, ...image }, signal).catch(() => null);
    const mask = await unpackMask(packed);
    if (mask?.length !== subject.picture.width * subject.picture.height) return;
    subject.undefined = mask;
    viewer.repaint();
  });
  return viewer.element;
}

/**
 * One image, beside the same on a second driver if the route names one.
 * @param {Request} request
 * @param {Query} image
 * @param {string} note
 * @param {(texel: Point, picture: Rect) => void} [onChoose]
 */
function comparedViewer(request, image, note, onChoose) {
  const other = route.index("beside", request.driver);
  const drivers =
    other !== request.driver && other in request.drivers ? [request.driver, other] : [request.driver];
  const wanted = drivers.map((driver) => ({ driver, image, note, title: request.drivers[driver] }));
  return viewerOf(request, wanted, { compare: drivers.length > 1, onChoose }).catch(failure);
}

/**
 * Keeps the menus round a picture that cannot be had.
 * @param {unknown} error
 */
function failure(error) {
  return notice("error", "This picture cannot be shown", element("p", {}, messageOf(error)));
}

/** @param {Request} request */
function besideMenu({ driver, drivers }) {
  const choices = drivers.map((label, index) =>
    index === driver ? { value: "", label: "none" } : { value: `${index}`, label },
  );
  const chosen = choices.some(({ value }) => value === route.text("beside")) ? route.text("beside") : "";
  return menu("Compare with", choices, chosen, (beside) => route.go({ beside: beside || null }));
}

/**
 * A line that names the last call to write whichever texel is chosen.
 * @param {Request} request
 * @param {Query} image
 */
function writerLine({ call, driver, signal }, image) {
  const line = element(
    "div",
    { class: "writer", role: "status" },
    "Click a texel to find the last call that wrote it.",
  );
  let pending = new AbortController();
  /** @type {(texel: Point, picture: Rect) => Promise<void>} */
  const onChoose = async (texel, picture) => {
    pending.abort();
    pending = new AbortController();
    const mine = AbortSignal.any([signal, pending.signal]);
    const name = `Texel ${texel.x}, ${texel.y}`;
    if (indexOf(picture, texel) < 0) return fill(line, `${name} lies outside the texture.`);
    fill(line, element("span", "spinner"), `${name}: replaying to find the last call that wrote it…`);
    try {
      /** @type {Call | null} */
      const writer = await ask("writer", { driver, call: call.call, ...image, ...texel }, mine);
      if (!writer) return fill(line, `${name} has not been written since its storage was made.`);
      const link = element("a", { href: route.link({ call: writer.call }) }, `call ${writer.call}`);
      fill(line, element("span", {}, `${name} was last written by `, link), callText(writer, false));
    } catch (error) {
      if (!mine.aborted) fill(line, `${name}: ${messageOf(error)}`);
    }
  };
  return { line, onChoose };
}

/** @type {Panel} */
export async function framebufferPanel(request) {
  const snapshot = await snapshotOf(request);
  const { buffers } = snapshot;
  const buffer = buffers.find(({ id }) => id === route.text("buffer")) ?? buffers.at(0);
  if (!buffer)
    return [notice("empty", "No framebuffer", "No context with a complete framebuffer is current here.")];
  const choices = buffers.map(({ id, title }) => ({ value: id, label: title }));
  const chooser = menu("Buffer", choices, buffer.id, (id) =>
    route.go({ range: null, channel: null, buffer: id }),
  );
  const history = historyCard(request, { buffer: buffer.id });
  return [
    element("div", "toolbar", chooser, besideMenu(request)),
    lateness(request, snapshot),
    await comparedViewer(request, { buffer: buffer.id }, buffer.note, history.onChoose),
    history.card,
  ];
}

/** @param {Level} level */
function sizeText({ width, height, layers }) {
  return `${width}×${height}${layers > 1 ? `×${layers}` : ""}`;
}

/**
 * @param {Texture[]} textures
 * @param {Texture} chosen
 */
function textureList(textures, chosen) {
  const items = textures.map((texture) => {
    const href = route.link({ ...NEW_PICTURE, texture: texture.id, level: null, layer: null });
    const base = texture.levels.at(0);
    const kind = texture.target.replace("GL_TEXTURE_", "");
    return element(
      "a",
      { href, "aria-current": texture === chosen, "data-texture": texture.id },
      element("b", {}, `Texture ${texture.name}`),
      texture.label && element("span", "texture-label", texture.label),
      element(
        "span",
        "quiet",
        base ? `${kind} · ${sizeText(base)} · ${base.format.replace("GL_", "")}` : `${kind} · empty`,
      ),
    );
  });
  return element("nav", { class: "texture-list", "aria-label": "Textures" }, ...items);
}

/**
 * The menus for the level and for the face or the layer.
 * @param {Texture} texture
 * @param {Level} level
 * @param {number} layer
 */
function imageMenus(texture, level, layer) {
  const levels = texture.levels.map((one) => ({
    value: String(one.level),
    label: `${one.level}: ${sizeText(one)}`,
  }));
  const cube = texture.target.includes("CUBE");
  const layers = Array.from({ length: level.layers }, (_, index) => ({
    value: String(index),
    label: cube
      ? `${level.layers > 6 ? `${Math.floor(index / 6)}: ` : ""}${FACES[index % 6]}`
      : String(index),
  }));
  return [
    menu("Level", levels, String(level.level), (value) =>
      route.go({ level: value, camera: null, texel: null }),
    ),
    layers.length > 1 &&
      menu(cube ? "Face" : "Layer", layers, String(layer), (value) => route.go({ layer: value })),
  ];
}

/**
 * @param {Request} request
 * @param {Texture} texture
 */
async function textureView(request, texture) {
  const level = texture.levels.find((one) => one.level === route.index("level")) ?? texture.levels.at(0);
  if (!level) return [notice("empty", "No levels", "This texture has no storage yet.")];
  const layer = Math.min(route.index("layer"), level.layers - 1);
  const image = { texture: texture.id, level: level.level, layer };
  const { line, onChoose } = writerLine(request, image);
  const history = historyCard(request, image);
  history.card.hidden = true;
  /** @type {typeof onChoose} */
  const askBoth = async (texel, picture) => {
    await Promise.all([onChoose(texel, picture), history.onChoose(texel, picture)]);
  };
  const summary = element("summary", {}, counted(texture.parameters.length, "parameter"));
  return [
    element("div", "toolbar", ...imageMenus(texture, level, layer), besideMenu(request)),
    await comparedViewer(request, image, `texture ${texture.name} · ${level.format}`, askBoth),
    line,
    history.card,
    element("details", "parameters", summary, factList(texture.parameters)),
  ];
}

/** @type {Panel} */
export async function texturesPanel(request) {
  const snapshot = await snapshotOf(request);
  const { textures } = snapshot;
  const texture =
    textures.find(({ id }) => id === route.text("texture")) ??
    textures.find(({ id }) => id === request.call.copies.at(0)?.texture) ??
    textures.at(0);
  if (!texture) return [notice("empty", "No textures", "The current context has none after this call.")];
  const view = element(
    "div",
    "column",
    lateness(request, snapshot),
    ...(await textureView(request, texture)),
  );
  return [element("div", "textures", textureList(textures, texture), view)];
}

/** @param {Request} request */
async function nearbyCopies({ call, signal }) {
  /** @type {{previous: number | null, next: number | null}} */
  const { previous, next } = await ask("copies", { call: call.call }, signal);
  /** @type {(copy: number | null, word: string) => HTMLElement | false} */
  const link = (copy, word) =>
    copy !== null && element("a", { href: route.link({ call: copy }) }, `${word} copy: call ${copy}`);
  return element("span", "links", link(previous, "Previous"), link(next, "Next"));
}

/** @type {Panel} */
export async function copyPanel(request) {
  const { call, driver } = request;
  const links = await nearbyCopies(request);
  const index = Math.min(route.index("copy"), call.copies.length - 1);
  const copy = call.copies.at(index);
  if (!copy) return [notice("empty", "This call copies nothing into a texture", links)];
  const image = { texture: copy.texture, level: copy.level, layer: copy.layer };
  /** @param {Rect} rect */
  const place = ({ x, y, width, height }) => `${width}×${height} at ${x}, ${y}`;
  /** @type {Wanted[]} */
  const wanted = [
    {
      title: "Framebuffer",
      note: `read ${place(copy.source)}`,
      image: { buffer: copy.buffer },
      outlines: [{ rect: copy.source, kind: "copy" }],
      shift: shiftOf(copy),
      driver,
    },
    {
      title: `Texture ${parseInt(copy.texture)}`,
      note: `written ${place(copy.destination)}, level ${copy.level}`,
      image,
      outlines: [{ rect: copy.destination, kind: "copy" }],
      driver,
    },
  ];
  const choices = call.copies.map((_, value) => ({ value: String(value), label: String(value + 1) }));
  const chooser = menu("Copy in the list", choices, String(index), (value) =>
    route.go({ ...NEW_PICTURE, copy: value }),
  );
  const { line, onChoose } = writerLine(request, image);
  const summary = copy.facts.map(([, value]) => value).join(" → ");
  return [
    element("div", "spread", choices.length > 1 && chooser, element("span", "quiet", summary), links),
    await viewerOf(request, wanted, { onChoose }),
    line,
  ];
}

/** @type {Panel} */
export async function statePanel(request) {
  const snapshot = await snapshotOf(request);
  if (snapshot.state.length === 0)
    return [notice("empty", "No state", "No context is current after this call.")];
  const cards = snapshot.state.map(({ title, facts }) => section(title, factList(facts)));
  return [lateness(request, snapshot), element("div", "cards state", ...cards)];
}

/** @type {Panel} */
export async function shadersPanel(request) {
  const snapshot = await snapshotOf(request);
  if (snapshot.shaders.length === 0)
    return [
      notice(
        "empty",
        "No program is in use",
        "To see each source as it was given, choose the Shaders filter.",
      ),
    ];
  return [lateness(request, snapshot), ...snapshot.shaders.map((shader) => shaderCard(request, shader))];
}
