// Images with their exact values, unpacked from JSON.

/** @import {PackedPicture, Point, Rect} from "../types.js" */

/**
 * @typedef {object} Channel
 * @property {string} name
 * @property {number} scale the stored number that stands for 1; 0 for floats and integers
 * @property {Uint8Array | Uint16Array | Uint32Array | Int32Array | Float32Array} values bottom row first
 */

/** @typedef {Rect & {channels: Channel[]}} Picture */

const ARRAYS = { u8: Uint8Array, u16: Uint16Array, u32: Uint32Array, i32: Int32Array, f32: Float32Array };

/**
 * Undoes what picture_json.cpp does.
 * @param {string} base64
 * @param {number} valueBytes
 */
async function unpack(base64, valueBytes) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; ++index) bytes[index] = text.charCodeAt(index);
  const inflating = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const steps = new Uint8Array(await new Response(inflating).arrayBuffer());
  for (let index = valueBytes; index < steps.length; ++index) steps[index] += steps[index - valueBytes];
  return steps.buffer;
}

/** @param {string | null | undefined} packed */
export async function unpackMask(packed) {
  return packed ? new Uint8Array(await unpack(packed, 1)) : undefined;
}

/**
 * @param {PackedPicture} packed
 * @returns {Promise<Picture>}
 */
export async function unpackPicture(packed) {
  const channels = packed.channels.map(async ({ name, scale, type, data }) => ({
    name,
    scale,
    values: new ARRAYS[type](await unpack(data, ARRAYS[type].BYTES_PER_ELEMENT)),
  }));
  return { ...packed, channels: await Promise.all(channels) };
}

/**
 * -1 outside the picture.
 * @param {Rect} picture
 * @param {Point} texel
 */
export function indexOf({ x, y, width, height }, texel) {
  const [column, row] = [texel.x - x, texel.y - y];
  return column >= 0 && column < width && row >= 0 && row < height ? row * width + column : -1;
}

/**
 * What a shader would read.
 * @param {Channel} channel
 * @param {number} index
 */
export function valueAt({ values, scale }, index) {
  return scale === 0 ? values[index] : values[index] / scale;
}

/**
 * The stored number; for a float, with the fewest digits that single it out.
 * @param {Channel} channel
 * @param {number} index
 */
export function storedText({ values }, index) {
  const value = values[index];
  if (Object.is(value, -0)) return "-0";
  for (let digits = 1; values instanceof Float32Array && digits <= 9; ++digits) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.fround(rounded) === value) return String(rounded);
  }
  return String(value);
}

/**
 * The smallest and the largest finite value.
 * @param {Channel[]} channels
 * @returns {[number, number]}
 */
export function rangeOf(channels) {
  let [low, high] = [Infinity, -Infinity];
  for (const channel of channels) {
    for (let index = 0; index < channel.values.length; ++index) {
      const value = valueAt(channel, index);
      if (!Number.isFinite(value)) continue;
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  if (low > high) return [0, 1];
  return low < high ? [low, high] : [Math.min(low, 0), Math.max(high, 1)];
}

/**
 * Whether two pictures can be laid over each other.
 * @param {Picture} one
 * @param {Picture} other
 */
export function areAlike(one, other) {
  /** @param {Picture} picture */
  const shape = ({ x, y, width, height, channels }) =>
    [x, y, width, height, channels.map(({ name }) => name)].join();
  return shape(one) === shape(other);
}

/**
 * How far each texel of `obtained` is from that of `expected`, in the worst of the channels named.
 * @param {Picture} expected
 * @param {Picture} obtained
 * @param {string[]} names
 */
export function distances(expected, obtained, names) {
  const largest = new Float32Array(expected.width * expected.height);
  expected.channels.forEach((theirs, place) => {
    if (!names.includes(theirs.name)) return;
    const ours = obtained.channels[place];
    for (let index = 0; index < largest.length; ++index) {
      const [one, other] = [valueAt(theirs, index), valueAt(ours, index)];
      if (one === other || Object.is(one, other)) continue;
      largest[index] = Math.max(largest[index], Math.abs(one - other) || Infinity);
    }
  });
  return largest;
}
