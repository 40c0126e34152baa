// Follows the replay that compares a driver with the trace, which runs while the page is in use.
import { ask, messageOf, pause } from "./server.js";

/** @import {Comparison} from "../types.js" */

const POLL_MILLISECONDS = 250;

export class Checks {
  /** The call that the replay has reached. */
  call = 0;
  /** The last frame that it has shown. */
  frame = 0;
  /** @type {Comparison[] | null} Null until it is over. */
  comparisons = null;
  error = "";
  /** @type {Map<number, number>} The frame of each call at which something differs. */
  differing = new Map();

  /**
   * @param {number} driver
   * @param {() => void} onChange
   */
  constructor(driver, onChange) {
    this.driver = driver;
    this.finished = this.#follow(onChange);
  }

  /** @param {() => void} onChange */
  async #follow(onChange) {
    try {
      for (;;) {
        const answer = await ask("checks", { driver: this.driver });
        [this.call, this.frame, this.comparisons] = [answer.call, answer.frame, answer.comparisons];
        if (this.comparisons) break;
        onChange();
        await pause(POLL_MILLISECONDS);
      }
      for (const { call, frame } of this.comparisons.flatMap(({ differences }) => differences))
        this.differing.set(call, frame);
    } catch (error) {
      this.error = messageOf(error);
    }
    onChange();
  }
}
