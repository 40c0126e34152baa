// All that a frame does to the pixel that the user has clicked.
import { clamp, element, fill, table } from "../dom.js";
import { route } from "../route.js";
import { indexOf } from "../viewer/picture.js";
import { ask, messageOf, pause } from "./server.js";

/** @import {History, PixelEvent, Point, Rect} from "../types.js" */
/** @import {Request} from "./trace_panels.js" */

// A drag or a held arrow key chooses many pixels, and each would start a replay.
const SETTLE_MILLISECONDS = 200;

/** @type {Record<string, string>} */
const OUTCOMES = {
  written: "Written",
  "depth-test": "Failed the depth test",
  "stencil-test": "Failed the stencil test",
  "alpha-test": "Failed the alpha test",
  scissored: "Scissored",
  culled: "Culled",
  discarded: "Discarded",
  masked: "Masked",
};

/** @param {number | string} value */
const short = (value) => (typeof value === "number" ? String(Number(value.toPrecision(3))) : value);

/** @param {(number | string)[] | null} values */
function valuesText(values) {
  if (!values) return "";
  const swatch = element("span", "swatch");
  const [red, green = red, blue = red] = values.map((value) => 255 * clamp(Number(value) || 0, 0, 1));
  swatch.style.background = `rgb(${red} ${green} ${blue})`;
  return element("span", { title: values.join(", ") }, swatch, values.map(short).join(" "));
}

/**
 * @param {History} history
 * @param {Point} texel
 */
function eventTable({ events }, { x, y }) {
  const rows = events.map((event, index) => {
    const { call, primitive } = event;
    const was =
      event.outcome === "depth-test" &&
      ` (${event.depth?.toPrecision(6)} against ${event.stored_depth?.toPrecision(6)})`;
    /** @param {PixelEvent} other */
    const isOtherInstance = (other) =>
      other.call === call && other.primitive === primitive && other.outcome !== "culled";
    const run = events.slice(0, index).filter(isOtherInstance).length;
    const steps = {
      call,
      tab: "debugger",
      stage: "fragment",
      invocation: `${x},${y},${primitive}`,
      run,
      step: null,
    };
    return [
      element(
        "a",
        { href: route.link({ call }), title: event.function },
        `${call} ${event.function.replace(/^gl/, "").replace(/(?<=^.{16}).{2,}/, "…")}`,
      ),
      primitive !== null &&
        element(
          "span",
          {},
          `${primitive} `,
          event.outcome !== "culled" && element("a", { href: route.link(steps) }, "Debug"),
        ),
      element("span", `outcome ${event.outcome}`, OUTCOMES[event.outcome], was),
      valuesText(event.before),
      valuesText(event.shader_color),
      valuesText(event.after),
    ];
  });
  return table("History", ["Call", "Primitive", "Outcome", "Before", "Shader gave", "After"], rows);
}

/**
 * @param {Request} request
 * @param {import("./server.js").Query} image
 */
export function historyCard({ call, driver, signal }, image) {
  const card = element(
    "section",
    "card history",
    element("p", "quiet", "Click a pixel for its history in this frame."),
  );
  let pending = new AbortController();
  /** @type {(texel: Point, picture: Rect) => Promise<void>} */
  const onChoose = async (texel, picture) => {
    pending.abort();
    pending = new AbortController();
    const mine = AbortSignal.any([signal, pending.signal]);
    const title = element(
      "h2",
      {},
      `Pixel ${texel.x}, ${texel.y} in frame ${call.frame}, on the software core`,
    );
    card.hidden = false;
    if (indexOf(picture, texel) < 0) return fill(card, title, "It lies outside the image.");
    fill(card, title, element("p", "quiet", element("span", "spinner"), " Replaying…"));
    await pause(SETTLE_MILLISECONDS);
    try {
      /** @type {History} */
      const history = await ask("history", { driver, call: call.call, ...image, ...texel }, mine);
      fill(
        card,
        title,
        history.events.length > 0 ? eventTable(history, texel) : "Nothing touches it in this frame.",
      );
    } catch (error) {
      if (!mine.aborted) fill(card, title, messageOf(error));
    }
  };
  return { card, onChoose };
}
