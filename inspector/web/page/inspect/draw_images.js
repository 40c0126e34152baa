// Thumbnails of what a draw samples and writes.
import { clamp, contextOf, element, fill } from "../dom.js";
import { route } from "../route.js";
import { paintPicture, shownChannels } from "../viewer/paint.js";
import { rangeOf, unpackPicture } from "../viewer/picture.js";
import { NEW_PICTURE } from "../viewer/viewer.js";
import { ask, messageOf } from "./server.js";

/** @import {BoundTexture, Buffer, Draw, Snapshot} from "../types.js" */
/** @import {Request} from "./trace_panels.js" */

const [SAMPLED_SIDE, WRITTEN_SIDE] = [128, 300];
const OUTLINE = [255, 176, 0, 255];
const ELSEWHERE = [0, 0, 0, 90];

/**
 * Outlines the draw's own pixels, and dims the rest.
 * @param {HTMLCanvasElement} canvas
 * @param {NonNullable<Draw["pixels"]>} pixels
 * @param {number} scale from the image to the canvas
 */
function outline(canvas, { width: stride, runs }, scale) {
  const { width, height } = canvas;
  const own = new Uint8Array(width * height);
  for (let run = 0; run < runs.length; run += 2) {
    for (let pixel = runs[run]; pixel < runs[run] + runs[run + 1]; ++pixel) {
      const [x, y] = [pixel % stride, Math.floor(pixel / stride)];
      for (let row = Math.floor(y * scale); row < Math.min(height, (y + 1) * scale); ++row)
        own.fill(
          1,
          row * width + Math.floor(x * scale),
          row * width + Math.min(width, Math.ceil((x + 1) * scale)),
        );
    }
  }
  /** @type {(x: number, y: number) => boolean} */
  const has = (x, y) => x >= 0 && x < width && y >= 0 && y < height && own[y * width + x] === 1;
  const overlay = new ImageData(width, height);
  own.forEach((isOwn, index) => {
    const [x, y] = [index % width, Math.floor(index / width)];
    const isInside = has(x - 1, y) && has(x + 1, y) && has(x, y - 1) && has(x, y + 1);
    if (!isOwn || !isInside) overlay.data.set(isOwn ? OUTLINE : ELSEWHERE, 4 * index);
  });
  const sheet = element("canvas", { width, height });
  contextOf(sheet).putImageData(overlay, 0, 0);
  contextOf(canvas).drawImage(sheet, 0, 0);
}

/**
 * It fills itself in when the picture comes.
 * @param {Request} request
 * @param {import("./server.js").Query} image
 * @param {number} side
 * @param {Draw["pixels"]} [pixels]
 */
function thumbnail({ call, driver, signal }, image, side, pixels) {
  const frame = element("span", "draw-thumbnail", element("span", "spinner"));
  frame.style.width = `${side}px`;
  const load = async () => {
    const picture = await unpackPicture(await ask("image", { driver, call: call.call, ...image }, signal));
    const shown = shownChannels(picture, "");
    const isPlain = shown.every(({ name, scale }) => scale !== 0 && !"DS".includes(name));
    const scale = side / Math.max(picture.width, picture.height);
    const [width, height] = [picture.width, picture.height].map((size) =>
      clamp(Math.round(size * scale), 8, side),
    );
    const canvas = element("canvas", { width, height });
    contextOf(canvas).imageSmoothingEnabled = scale < 1;
    const [low, high] = isPlain ? [0, 1] : rangeOf(shown);
    // A few very bright texels would leave the rest of a float image black.
    const range =
      shown.length > 1 && shown[0].values instanceof Float32Array ? [0, Math.min(high, 1) || 1] : [low, high];
    contextOf(canvas).drawImage(
      paintPicture(picture, { channel: "", range: [range[0], range[1]] }),
      0,
      0,
      width,
      height,
    );
    if (pixels) outline(canvas, pixels, scale);
    fill(frame, canvas);
  };
  load().catch((error) => fill(frame, element("span", "quiet", messageOf(error))));
  return frame;
}

/**
 * @param {Request} request
 * @param {Snapshot} snapshot
 * @param {BoundTexture} bound
 */
export function textureTile(request, snapshot, bound) {
  const id = `${bound.texture}.${bound.target}`;
  const level = snapshot.textures
    .find((texture) => texture.id === id)
    ?.levels.find((one) => one.level === bound.level);
  const size = level ? `${level.width}×${level.height} ${level.format.replace("GL_", "")}` : "no image";
  return element(
    "a",
    {
      class: "tile",
      href: route.link({ ...NEW_PICTURE, tab: "textures", texture: id, level: bound.level, layer: null }),
    },
    level && thumbnail(request, { texture: id, level: bound.level }, SAMPLED_SIDE),
    element("b", {}, bound.name || `Unit ${bound.unit}`),
    element("span", "quiet", `texture ${bound.texture}${bound.name && `, unit ${bound.unit}`}`),
    element("span", "quiet", size),
    bound.complete === false && element("span", "warning", "incomplete"),
  );
}

/**
 * @param {Request} request
 * @param {Buffer} buffer
 * @param {Draw["pixels"]} pixels
 */
export function targetTile(request, buffer, pixels) {
  return element(
    "a",
    { class: "tile", href: route.link({ ...NEW_PICTURE, tab: "framebuffer", buffer: buffer.id }) },
    thumbnail(request, { buffer: buffer.id }, WRITTEN_SIDE, pixels),
    element("b", {}, buffer.id),
    element("span", "quiet", buffer.note),
  );
}
