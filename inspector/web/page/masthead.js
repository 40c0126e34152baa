// The bar at the top of both pages, with the theme and the keyboard.
import { button, counted, element, factList } from "./dom.js";
import { route } from "./route.js";

/** @typedef {{keys: string[], does: string, run?: (key: string) => void}} Shortcut */

function toggleTheme() {
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  route.note({ theme: (route.text("theme") || system) === "dark" ? "light" : "dark" });
  applyTheme();
}

function applyTheme() {
  document.documentElement.dataset.theme = route.text("theme");
}

/** @param {Shortcut[]} shortcuts */
function listenToKeys(shortcuts) {
  addEventListener("keydown", (event) => {
    const typing = event.target instanceof HTMLInputElement || event.target instanceof HTMLSelectElement;
    if (typing && event.key === "Escape") /** @type {HTMLElement} */ (event.target).blur();
    if (typing || event.ctrlKey || event.metaKey || event.altKey) return;
    const run = shortcuts.find(({ keys }) => keys.includes(event.key))?.run;
    if (!run) return;
    event.preventDefault();
    run(event.key);
  });
}

/**
 * @param {import("./types.js").Trace} trace
 * @param {Shortcut[]} shortcuts those without `run` are only listed
 * @param {import("./dom.js").Child[]} controls
 */
export function masthead(trace, shortcuts, ...controls) {
  const help = element("dialog", { "aria-label": "Keys" });
  const all = [
    ...shortcuts,
    { keys: ["t"], does: "Light or dark theme", run: toggleTheme },
    { keys: ["?"], does: "This list", run: () => (help.open ? help.close() : help.showModal()) },
  ];
  help.append(
    element("h2", {}, "Keys"),
    factList(all.map(({ keys, does }) => [keys.join(" "), does])),
    button("Close", () => help.close()),
  );
  listenToKeys(all);
  applyTheme();
  route.listen(applyTheme);
  document.title = `${trace.name} · glwitness`;
  const sizes = [
    trace.program,
    counted(trace.calls, "call"),
    counted(trace.frames, "frame"),
    counted(trace.copies, "copy", "copies"),
  ];
  return element(
    "header",
    "masthead",
    element("span", "brand", "glwitness"),
    element("span", "trace-name", trace.name),
    element("span", "trace-sizes", sizes.filter(Boolean).join(" · ")),
    ...controls,
    button("Theme", toggleTheme, { title: "Light or dark (t)" }),
    button("Keys", () => help.showModal(), { title: "Keyboard shortcuts (?)" }),
    help,
  );
}
