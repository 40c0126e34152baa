// The page that glwitness inspect serves: the timeline, the calls, and a panel on the chosen call.
import { callText } from "./code.js";
import { button, clamp, counted, element, fill, menu, notice } from "./dom.js";
import { CallList } from "./inspect/call_list.js";
import { Checks } from "./inspect/checks.js";
import { DEBUGGER_SHORTCUTS, debuggerPanel } from "./inspect/debugger.js";
import { drawPanel } from "./inspect/draw_panel.js";
import {
  copyPanel,
  framebufferPanel,
  shadersPanel,
  statePanel,
  texturesPanel,
} from "./inspect/driver_panels.js";
import { ask, messageOf, pause } from "./inspect/server.js";
import { Timeline } from "./inspect/timeline.js";
import { callPanel, chosenComparison, toDifference, verdictPanel } from "./inspect/trace_panels.js";
import { masthead } from "./masthead.js";
import { route } from "./route.js";
import { verdictBadge } from "./verdict.js";
import { NEW_PICTURE, VIEWER_SHORTCUTS } from "./viewer/viewer.js";

/** @import {CallDetail, Trace} from "./types.js" */

const TABS = [
  { name: "verdict", label: "Verdict", panel: verdictPanel },
  { name: "call", label: "Call", panel: callPanel },
  { name: "copy", label: "Copy", panel: copyPanel },
  { name: "framebuffer", label: "Framebuffer", panel: framebufferPanel },
  { name: "textures", label: "Textures", panel: texturesPanel },
  { name: "state", label: "State", panel: statePanel },
  { name: "shaders", label: "Shaders", panel: shadersPanel },
  { name: "draw", label: "Draw", panel: drawPanel },
  { name: "debugger", label: "Debugger", panel: debuggerPanel },
];
// A quick answer replaces the last one with no flicker between them.
const PATIENCE_MILLISECONDS = 200;

/** @type {{trace: Trace, drivers: string[], edits: number}} */
const { trace, drivers, edits } = JSON.parse(document.getElementById("data")?.textContent ?? "");

const timeline = new Timeline(trace, select);
const list = new CallList(trace, select);
const status = element("span", { class: "status", role: "status" });
const editsNote = element("span", {
  class: "edits warning",
  title: "The verdict and the timeline are without the edits",
});
const driverChoices = drivers.map((label, index) => ({ value: String(index), label }));
const driverMenu = menu("Driver", driverChoices, "0", (driver) => route.go({ driver, comparison: null }));
const heading = element("div", "call-heading");
const tabs = element("nav", { class: "tabs", "aria-label": "Panels" });
const panel = element("div", "panel");

/** @type {Map<number, Checks>} */
const checksByDriver = new Map();
let showing = new AbortController();
let shownPlace = "";

const chosenCall = () => clamp(route.index("call"), 0, trace.calls - 1);
const chosenDriver = () => Math.min(route.index("driver"), drivers.length - 1);
const chosenTab = () => TABS.find(({ name }) => name === route.text("tab")) ?? TABS[0];

function chosenChecks() {
  const driver = chosenDriver();
  const checks = checksByDriver.get(driver) ?? new Checks(driver, showChecks);
  checksByDriver.set(driver, checks);
  return checks;
}

/**
 * @param {number} call
 * @param {boolean} [smallStep]
 */
function select(call, smallStep) {
  const nothingToJudge = chosenTab().name === "verdict" && !chosenChecks().differing.has(call);
  const otherInvocation = { invocation: null, run: null, step: null };
  route.go({ call, ...otherInvocation, ...(nothingToJudge && { ...NEW_PICTURE, tab: "call" }) }, smallStep);
}

/** @param {string} tab */
function toTab(tab) {
  return { ...(tab !== chosenTab().name && NEW_PICTURE), tab };
}

/** @param {boolean} forwards */
function goToDifference(forwards) {
  const { comparisons } = chosenChecks();
  if (!comparisons) return;
  const comparison = comparisons[chosenComparison(comparisons)];
  const index = forwards
    ? comparison.differences.findIndex(({ call }) => call > chosenCall())
    : comparison.differences.findLastIndex(({ call }) => call < chosenCall());
  if (index >= 0) route.go(toDifference(comparison, index));
}

/** @param {number} call */
function percentAt(call) {
  return `${Math.floor((100 * call) / Math.max(1, trace.calls))}%`;
}

function showChecks() {
  const checks = chosenChecks();
  const comparison = checks.comparisons?.[chosenComparison(checks.comparisons)];
  if (comparison) {
    const count = comparison.difference_count > 0 && counted(comparison.difference_count, "difference");
    const target = count ? toDifference(comparison, 0) : toTab("verdict");
    const link = element(
      "a",
      { href: route.link(target), title: comparison.message },
      verdictBadge(comparison),
      count,
    );
    fill(status, link);
    // Someone who has only waited is taken to the first difference.
    if (count && route.text("call") === "" && chosenTab().name === "verdict") return route.go(target, true);
  } else {
    fill(
      status,
      !checks.error && element("span", "spinner"),
      checks.error || `Replaying ${percentAt(checks.call)}`,
    );
  }
  list.differing = checks.differing;
  if (comparison) list.draw();
  timeline.use(checks);
  timeline.draw();
}

/**
 * Says how far the driver has got, for as long as the panel is not ready.
 * @param {AbortSignal} signal
 */
async function showWaiting(signal) {
  const [call, driver, judging] = [chosenCall(), chosenDriver(), chosenTab().name === "verdict"];
  const bar = element("progress", { max: judging ? trace.calls : call + 1 });
  const title = judging
    ? `Replaying on ${drivers[driver]} and comparing`
    : `Replaying on ${drivers[driver]} to call ${call}`;
  const waiting = notice("loading", chosenTab().name === "call" ? "Reading the trace" : title, bar);
  for (await pause(PATIENCE_MILLISECONDS); !signal.aborted; await pause(PATIENCE_MILLISECONDS)) {
    if (!waiting.isConnected) fill(panel, waiting);
    bar.value = judging ? chosenChecks().call : await ask("progress", { driver }, signal).catch(() => 0);
  }
}

/** @param {CallDetail} call */
function showHeading(call) {
  fill(heading, element("span", "label", `Call ${call.call} · frame ${call.frame}`), callText(call, true));
}

/** @param {number} count */
function showEdits(count) {
  fill(editsNote, count > 0 && counted(count, "shader edited", "shaders edited"));
}

async function showPanel() {
  showing.abort();
  showing = new AbortController();
  const { signal } = showing;
  const ready = new AbortController();
  showWaiting(AbortSignal.any([signal, ready.signal]));
  panel.ariaBusy = "true";
  let children;
  let hasHeading = false;
  try {
    const call = await ask("call", { call: chosenCall() }, signal);
    showHeading(call);
    hasHeading = true;
    children = await chosenTab().panel({
      call,
      driver: chosenDriver(),
      drivers,
      checks: chosenChecks(),
      onEdit: (count) => {
        showEdits(count);
        showPanel();
      },
      signal,
    });
  } catch (error) {
    if (!hasHeading && !signal.aborted) fill(heading, element("span", "label", `Call ${chosenCall()}`));
    const cause = element("p", {}, messageOf(error));
    children = [notice("error", "This view cannot be shown", cause, button("Try again", showPanel))];
  }
  ready.abort();
  if (signal.aborted) return;
  const listScroll = panel.querySelector(".texture-list")?.scrollTop ?? 0;
  const focusedMenu = document.activeElement?.getAttribute("name");
  fill(panel, ...children);
  panel.ariaBusy = "false";
  panel.scrollTo(0, 0);
  panel.querySelector(".texture-list")?.scrollTo(0, listScroll);
  [...panel.querySelectorAll("select")].find(({ name }) => name === focusedMenu)?.focus();
}

function show() {
  const links = TABS.map(({ name, label }) => {
    const link = element(
      "a",
      { href: route.link(toTab(name)), "aria-current": name === chosenTab().name },
      label,
    );
    link.addEventListener("pointerenter", () => (link.href = route.link(toTab(name))));
    return link;
  });
  fill(tabs, ...links);
  /** @type {HTMLSelectElement} */ (driverMenu.control).value = String(chosenDriver());
  list.reveal(chosenCall());
  timeline.reveal(chosenCall());
  // The filter belongs to the list alone.
  const place = route.link({ search: null, kind: null, fold: null });
  if (place !== shownPlace) showPanel();
  shownPlace = place;
  showChecks();
}

/** @type {import("./masthead.js").Shortcut[]} */
const SHORTCUTS = [
  {
    keys: ["j", "k"],
    does: "Next or previous call in the list",
    run: (key) => list.step(key === "j" ? 1 : -1),
  },
  { keys: ["]", "["], does: "Next or previous frame", run: (key) => timeline.step(key === "]" ? 1 : -1) },
  { keys: ["n", "p"], does: "Next or previous difference", run: (key) => goToDifference(key === "n") },
  { keys: ["/"], does: "Search", run: () => list.search.focus() },
  { keys: ["#"], does: "Go to a call", run: () => list.jump.focus() },
  {
    keys: TABS.map((_, index) => String(index + 1)),
    does: TABS.map(({ label }) => label).join(", "),
    run: (key) => route.go(toTab(TABS[Number(key) - 1].name)),
  },
];

document.body.className = "inspector";
fill(
  document.body,
  masthead(trace, [...SHORTCUTS, ...VIEWER_SHORTCUTS, ...DEBUGGER_SHORTCUTS], editsNote, status, driverMenu),
  timeline.element,
  list.element,
  element("main", "workbench", heading, tabs, panel),
);
showEdits(edits);
route.listen(show);
show();
