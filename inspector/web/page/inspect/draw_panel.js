// What one draw or dispatch reads and writes. The pictures come from the chosen driver, and the rest from the
// software core.
import { counted, element, fill, menu, notice, section, table } from "../dom.js";
import { route } from "../route.js";
import { targetTile, textureTile } from "./draw_images.js";
import { snapshotOf } from "./driver_panels.js";
import { ask } from "./server.js";
import { modelWireframe, shadedWireframe } from "./wireframe.js";

/** @import {Block, BoundBuffer, Draw, Vertices} from "../types.js" */
/** @import {Panel, Request} from "./trace_panels.js" */

const WORDS_IN_ROW = 4;

/** @type {Record<string, (bytes: DataView, at: number) => string>} */
const READINGS = {
  float: (bytes, at) => String(Number(bytes.getFloat32(at, true).toPrecision(7))),
  int: (bytes, at) => String(bytes.getInt32(at, true)),
  uint: (bytes, at) => String(bytes.getUint32(at, true)),
  ushort: (bytes, at) => `${bytes.getUint16(at, true)} ${bytes.getUint16(at + 2, true)}`,
  bytes: (bytes, at) =>
    [0, 1, 2, 3]
      .map((byte) =>
        bytes
          .getUint8(at + byte)
          .toString(16)
          .padStart(2, "0"),
      )
      .join(" "),
};

/**
 * Null if the call draws nothing.
 * @param {Request} request
 * @returns {Promise<Draw | null>}
 */
export async function drawOf({ call, signal }) {
  return ask("draw", { call: call.call }, signal);
}

export function noDraw() {
  const link = element("a", { href: route.link({ kind: "draw" }) }, "List the draws");
  return notice("empty", "This call runs no shaders and draws no primitives", link);
}

/**
 * Its contents are made when it is first opened.
 * @param {string} title
 * @param {() => import("../dom.js").Child[]} make
 */
function folded(title, make, open = false) {
  const details = element("details", "fold", element("summary", {}, title));
  const add = () => details.childElementCount === 1 && details.append(element("div", "column", ...make()));
  details.addEventListener("toggle", add);
  details.open = open;
  if (open) add();
  return details;
}

/**
 * @param {Block} block
 * @param {number} index
 */
function blockView({ title, members }, index) {
  const rows = () => members.map(({ offset, type, name, value }) => [String(offset), type, name, value]);
  return folded(title, () => [table(title, ["Offset", "Type", "Name", "Value"], rows())], index === 0);
}

/** @param {BoundBuffer} buffer */
function bufferView({ role, buffer, offset, bytes, words }) {
  return folded(`${role}: buffer ${buffer}, ${counted(bytes, "byte")} from ${offset}`, () => {
    const data = new DataView(new Uint32Array(words).buffer);
    const holder = element("div");
    /** @param {string} reading */
    const show = (reading) => {
      const rows = Array.from({ length: Math.ceil(words.length / WORDS_IN_ROW) }, (_, row) => {
        const cells = words.slice(row * WORDS_IN_ROW, (row + 1) * WORDS_IN_ROW);
        const start = 4 * WORDS_IN_ROW * row;
        return [
          String(offset + start),
          ...[...cells.keys()].map((word) => READINGS[reading](data, start + 4 * word)),
        ];
      });
      fill(holder, table(role, ["Offset", "+0", "+4", "+8", "+12"], rows));
    };
    const first = role.startsWith("Indices of 2") ? "ushort" : role.startsWith("Indices") ? "uint" : "float";
    show(first);
    const choices = Object.keys(READINGS).map((value) => ({ value, label: value }));
    const cut =
      bytes > 4 * words.length && element("span", "quiet", `The first ${counted(4 * words.length, "byte")}`);
    return [element("div", "toolbar", menu("Read as", choices, first, show), cut), holder];
  });
}

/**
 * @param {Vertices} vertices
 * @param {Draw} draw
 */
function verticesCard(
  { count, instances, inputs, outputs, rows },
  { primitives, stages, viewport = [1, 1] },
) {
  /** @type {(title: string, canvas: HTMLElement) => HTMLElement} */
  const figure = (title, canvas) => element("figure", {}, canvas, element("figcaption", "quiet", title));
  /** @param {number} vertex */
  const name = (vertex) => {
    const href = route.link({
      tab: "debugger",
      stage: "vertex",
      invocation: `${vertex},0,0`,
      run: null,
      step: null,
    });
    return stages.includes("vertex")
      ? element("a", { href, title: "Debug" }, String(vertex))
      : String(vertex);
  };
  const headings = [
    "Vertex",
    ...inputs.map((input) => `in ${input}`),
    ...outputs.map((output) => `out ${output}`),
  ];
  const shown =
    rows.length < count || instances > 1 ? `. The table has ${rows.length} of the first instance` : "";
  return section(
    `${counted(count, "vertex", "vertices")}${instances > 1 ? `, ${counted(instances, "instance")}` : ""}${shown}`,
    element(
      "div",
      "wireframes",
      primitives?.before &&
        figure(
          `Before shading: ${inputs.at(0) ?? "the first input"}. Drag to turn it`,
          modelWireframe(primitives.before),
        ),
      primitives &&
        figure(
          "After shading, in the viewport",
          shadedWireframe(primitives.after, viewport[0] / viewport[1] || 1),
        ),
    ),
    table(
      "Vertices",
      headings,
      rows.map(({ vertex, cells }) => [name(vertex), ...cells]),
    ),
  );
}

/** @type {Panel} */
export async function drawPanel(request) {
  const [draw, snapshot] = await Promise.all([drawOf(request), snapshotOf(request)]);
  if (!draw) return [noDraw()];
  const { pixels, textures, images, blocks, buffers, vertices, groups } = draw;
  /** @type {(title: string, tiles: HTMLElement[]) => HTMLElement | false} */
  const gallery = (title, tiles) => tiles.length > 0 && section(title, element("div", "tiles", ...tiles));
  const colours = draw.attachments?.map((number) => (number === 0 ? "draw colour" : `draw colour ${number}`));
  const targets = colours
    ? snapshot.buffers.filter(({ id }) => [...colours, "draw depth", "draw stencil"].includes(id))
    : [];
  const count = pixels?.runs.reduce((sum, value, index) => sum + (index % 2) * value, 0) ?? 0;
  return [
    draw.draws > 1 &&
      element("p", "quiet", `This call makes ${draw.draws} draws. All but the outline is of the first.`),
    groups && element("p", {}, `${groups.join("×")} workgroups of ${draw.group_size?.join("×")} invocations`),
    gallery(
      `Writes ${counted(count, "pixel")}, outlined`,
      targets.map((buffer) => targetTile(request, buffer, pixels)),
    ),
    gallery(
      "Samples",
      textures.map((texture) => textureTile(request, snapshot, texture)),
    ),
    gallery(
      "Images",
      images.map((image) => textureTile(request, snapshot, image)),
    ),
    blocks.length > 0 && section("Blocks, before the call", ...blocks.map(blockView)),
    vertices && verticesCard(vertices, draw),
    buffers.length > 0 && section("Buffers, before the call", ...buffers.map(bufferView)),
  ];
}
