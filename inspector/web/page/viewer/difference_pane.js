// The pane that shows where, and by how much, two pictures differ.
import { counted, element, fill } from "../dom.js";
import { paintErrors } from "./paint.js";
import { Pane, valueCell } from "./pane.js";
import { distances, valueAt } from "./picture.js";

/** @import {Rect} from "../types.js" */
/** @import {Look} from "./paint.js" */
/** @import {Subject} from "./pane.js" */

/**
 * @typedef {object} Pair Two pictures that are alike in size and channels.
 * @property {Subject} expected
 * @property {Subject} obtained
 * @property {Uint8Array} [differing] the texels that count; without it, all that are unequal and defined
 * @property {Rect} [rectangle] round those
 */

export class DifferencePane extends Pane {
  /**
   * @param {Pair} pair
   * @param {Look} look
   */
  constructor(pair, look) {
    const { picture, shift } = pair.expected;
    /** @type {Subject["outlines"]} */
    const outlines = pair.rectangle ? [{ rect: pair.rectangle, kind: "difference" }] : [];
    super({ title: "Difference", note: "", picture, shift, outlines }, () => this.#paintErrors(look));
    this.pair = pair;
    this.subject.undefined = pair.obtained.undefined;
  }

  repaint() {
    this.subject.undefined = this.pair.obtained.undefined;
    super.repaint();
  }

  /** @param {Look} look */
  #paintErrors(look) {
    const { expected, obtained, differing } = this.pair;
    const all = expected.picture.channels.map(({ name }) => name);
    const errors = distances(
      expected.picture,
      obtained.picture,
      all.includes(look.channel) ? [look.channel] : all,
    );
    /** @param {number} index */
    const counts = (index) => (differing ? differing[index] !== 0 : !obtained.undefined?.[index]);
    let [wrong, tolerated] = [0, 0];
    errors.forEach((error, index) => error !== 0 && (counts(index) ? ++wrong : ++tolerated));
    fill(
      this.note,
      element("span", wrong > 0 ? "key wrong" : "", counted(wrong, "texel differs", "texels differ")),
      tolerated > 0 && element("span", "key tolerated", counted(tolerated, "tolerated", "tolerated")),
    );
    return paintErrors(expected.picture, look, errors, counts);
  }

  /**
   * Obtained less expected, for each channel: in steps of the format, if both have the same.
   * @param {number} index
   */
  cellLines(index) {
    return this.pair.expected.picture.channels.map((theirs, place) => {
      const ours = this.pair.obtained.picture.channels[place];
      if (Object.is(valueAt(ours, index), valueAt(theirs, index))) return "0";
      const step =
        ours.scale === theirs.scale
          ? ours.values[index] - theirs.values[index]
          : valueAt(ours, index) - valueAt(theirs, index);
      return (step > 0 ? "+" : "") + (Number.isInteger(step) ? step : step.toPrecision(4));
    });
  }

  /**
   * @param {number} index
   * @param {Set<string>} unequal
   */
  values(index, unequal) {
    const { channels } = this.subject.picture;
    return this.cellLines(index).map((text, place) =>
      valueCell(channels[place], text, "", unequal.has(channels[place].name)),
    );
  }
}
