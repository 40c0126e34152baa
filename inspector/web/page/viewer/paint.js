// Turns values into colours, on canvases that have one pixel for each texel.
import { contextOf, element } from "../dom.js";
import { valueAt } from "./picture.js";

/** @import {Rect} from "../types.js" */
/** @import {Channel, Picture} from "./picture.js" */
/** @typedef {{channel: string, range: [number, number]}} Look An empty channel stands for all but alpha. */

// The two kinds of difference lie apart on the axis from blue to yellow, which the common
// kinds of colour blindness leave intact. The legend in viewer.css has the same colours.
const SMALLEST_ERROR = [158, 54, 0];
const LARGEST_ERROR = [255, 232, 90];
const TOLERATED = [40, 130, 235];
const NOT_A_NUMBER = [255, 0, 255];
const BACKDROP_BRIGHTNESS = 0.25;

/**
 * The channels that a choice shows: one in grey, or several as red, green, blue and alpha.
 * @param {Picture} picture
 * @param {string} choice
 */
export function shownChannels({ channels }, choice) {
  const named = channels.filter(({ name }) => choice.includes(name));
  if (named.length > 0 && choice.length === 1) return named;
  if (choice === "RGBA") return channels;
  const colors = channels.filter(({ name }) => "RGB".includes(name));
  return colors.length > 0 ? colors : channels.slice(0, 1);
}

/**
 * @param {Rect} size
 * @param {(pixels: Uint8ClampedArray) => void} write gets opaque black, bottom row first
 */
function canvasOf({ width, height }, write) {
  const image = new ImageData(width, height);
  for (let alpha = 3; alpha < image.data.length; alpha += 4) image.data[alpha] = 255;
  write(image.data);
  const canvas = element("canvas", { width, height });
  contextOf(canvas).putImageData(image, 0, 0);
  return canvas;
}

/**
 * @param {Uint8ClampedArray} pixels
 * @param {Picture} picture
 * @param {Look} look
 */
function writeColors(pixels, picture, { channel: choice, range }) {
  const shown = shownChannels(picture, choice);
  for (const channel of shown) {
    const place = shown.length === 1 ? -1 : "RGBA".indexOf(channel.name);
    const [low, high] = place === 3 ? [0, 1] : range;
    for (let index = 0; index < channel.values.length; ++index) {
      const level = (255 * (valueAt(channel, index) - low)) / (high - low);
      if (place >= 0) pixels[4 * index + place] = level;
      else pixels[4 * index] = pixels[4 * index + 1] = pixels[4 * index + 2] = level;
    }
  }
  for (const { values } of shown) {
    if (values instanceof Float32Array)
      values.forEach((value, index) => Number.isNaN(value) && pixels.set(NOT_A_NUMBER, 4 * index));
  }
}

/**
 * @param {Picture} picture
 * @param {Look} look
 */
export function paintPicture(picture, look) {
  return canvasOf(picture, (pixels) => writeColors(pixels, picture, look));
}

/**
 * The differences, over a dim grey copy of the picture.
 * @param {Picture} picture
 * @param {Look} look
 * @param {Float32Array} errors
 * @param {(index: number) => boolean} counts false for a difference that is tolerated
 */
export function paintErrors(picture, look, errors, counts) {
  const largest = errors.reduce((most, error) => (error > most && error < Infinity ? error : most), 0);
  return canvasOf(picture, (pixels) => {
    writeColors(pixels, picture, look);
    errors.forEach((error, index) => {
      const at = 4 * index;
      const grey = (BACKDROP_BRIGHTNESS * (pixels[at] + pixels[at + 1] + pixels[at + 2])) / 3;
      const share = Math.sqrt(Math.min(1, error / largest));
      for (let part = 0; part < 3; ++part) {
        const heat = SMALLEST_ERROR[part] + share * (LARGEST_ERROR[part] - SMALLEST_ERROR[part]);
        pixels[at + part] = error === 0 ? grey : counts(index) ? heat : TOLERATED[part];
      }
      pixels[at + 3] = 255;
    });
  });
}

/**
 * Opaque where the mask is set, and clear elsewhere.
 * @param {Rect} size
 * @param {Uint8Array} mask
 */
export function paintMask(size, mask) {
  return canvasOf(size, (pixels) => mask.forEach((set, index) => (pixels[4 * index + 3] = set ? 255 : 0)));
}

/** A tile of light and dark stripes, which shows on any colour. */
export function hatchTile() {
  const side = 8;
  return canvasOf({ x: 0, y: 0, width: side, height: side }, (pixels) => {
    for (let index = 0; index < side * side; ++index) {
      const stripe = (index + Math.floor(index / side)) % side;
      pixels.set(stripe < 2 ? [255, 255, 255, 190] : [40, 40, 40, stripe < 4 ? 190 : 70], 4 * index);
    }
  });
}
