// The view, kept in the address's fragment so that each one has a link and the back button works.

/** @typedef {Record<string, string | number | null>} Changes A null removes its key. */

// Browsers ignore a page that rewrites its address too often.
const SETTLE_MILLISECONDS = 150;

let current = new URLSearchParams(location.hash.slice(1));
let unwritten = 0;

/** @type {(() => void)[]} */
const listeners = [];

/** @param {Changes} changes */
function changed(changes) {
  const next = new URLSearchParams(current);
  for (const [key, value] of Object.entries(changes)) {
    if (value === null) next.delete(key);
    else next.set(key, String(value));
  }
  return next;
}

function write() {
  clearTimeout(unwritten);
  history.replaceState(null, "", route.link({}));
}

addEventListener("popstate", () => {
  clearTimeout(unwritten);
  current = new URLSearchParams(location.hash.slice(1));
  for (const listener of listeners) listener();
});

export const route = {
  /** @param {string} key */
  text: (key) => current.get(key) ?? "",

  /** @param {string} key */
  index(key, otherwise = 0) {
    return /^\d{1,15}$/.test(route.text(key)) ? Number(route.text(key)) : otherwise;
  },

  /**
   * Null unless the key holds `count` numbers, with commas between them.
   * @param {string} key
   * @param {number} count
   */
  numbers(key, count) {
    const numbers = route.text(key).split(",").map(parseFloat);
    return numbers.length === count && numbers.every(Number.isFinite) ? numbers : null;
  },

  /** @param {Changes} changes */
  link: (changes) => `#${changed(changes).toString().replaceAll("%2C", ",")}`,

  /**
   * Records what a view has already shown.
   * @param {Changes} changes
   */
  note(changes) {
    current = changed(changes);
    clearTimeout(unwritten);
    unwritten = setTimeout(write, SETTLE_MILLISECONDS);
  },

  /**
   * Moves to another view. A small step leaves no entry in the history.
   * @param {Changes} changes
   */
  go(changes, smallStep = false) {
    if (!smallStep) {
      write();
      history.pushState(null, "", route.link(changes));
    }
    route.note(changes);
    for (const listener of listeners) listener();
  },

  /** @param {() => void} listener */
  listen(listener) {
    listeners.push(listener);
  },
};
