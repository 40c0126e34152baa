// The edges of a draw's primitives.
import { clamp, clearedContext, element, onDrag } from "../dom.js";

/** @import {Primitives} from "../types.js" */
/** @typedef {(corner: number[]) => number[]} Project To clip coordinates. */

const MARGIN = 0.86;
const NEAREST = 1e-6;

/**
 * @param {CanvasRenderingContext2D} context
 * @param {number[]} from
 * @param {number[]} to
 */
function addEdge(context, from, to) {
  if (from[3] < NEAREST && to[3] < NEAREST) return;
  // An end that is behind the eye moves along the edge until it is in front.
  const [start, end] = [
    [from, to],
    [to, from],
  ].map(([own, other]) => {
    const share = own[3] < NEAREST ? (NEAREST - own[3]) / (other[3] - own[3]) : 0;
    const [x, y, , w] = own.map((value, axis) => value + share * (other[axis] - value));
    return [x / w, y / w];
  });
  // A canvas drops a line whose ends are very far away.
  const cut = (/** @type {number[]} */ own, /** @type {number[]} */ other) => {
    const share = Math.min(1, 100 / Math.hypot(own[0] - other[0], own[1] - other[1]));
    return Math.hypot(...own) > Math.hypot(...other)
      ? own.map((value, axis) => other[axis] + share * (value - other[axis]))
      : own;
  };
  const [[startX, startY], [endX, endY]] = [cut(start, end), cut(end, start)];
  context.moveTo(startX, startY);
  context.lineTo(endX, endY);
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Primitives} primitives
 * @param {Project} project
 * @param {number} [aspect] of the viewport, whose edge is then shown
 */
function paint(canvas, { corners, positions }, project, aspect) {
  const context = clearedContext(canvas);
  const { clientWidth: width, clientHeight: height } = canvas;
  const up = Math.min(height, width / (aspect ?? 1));
  const across = up * (aspect ?? 1);
  /** @type {(color: string, trace: () => void) => void} */
  const stroke = (color, trace) => {
    context.save();
    context.translate(width / 2, height / 2);
    context.scale((MARGIN * across) / 2, (-MARGIN * up) / 2);
    context.beginPath();
    trace();
    context.restore();
    context.strokeStyle = color;
    context.stroke();
  };
  if (aspect) stroke("#808080", () => context.rect(-1, -1, 2, 2));
  context.lineWidth = positions.length > 8000 ? 0.4 : 1;
  context.lineCap = "round";
  if (corners === 1) context.lineWidth = 3;
  stroke(getComputedStyle(canvas).color, () => {
    for (let first = 0; corners > 0 && first < positions.length; first += 4 * corners) {
      const points = Array.from({ length: corners }, (_, corner) =>
        project(positions.slice(first + 4 * corner, first + 4 * corner + 4)),
      );
      points.forEach((point, corner) => addEdge(context, point, points[(corner + 1) % corners]));
    }
  });
}

/**
 * As the viewport sees them.
 * @param {Primitives} primitives
 * @param {number} aspect
 */
export function shadedWireframe(primitives, aspect) {
  const canvas = element("canvas", { class: "wireframe", role: "img", "aria-label": "After shading" });
  new ResizeObserver(() => paint(canvas, primitives, (corner) => corner, aspect)).observe(canvas);
  return canvas;
}

/**
 * Fitted to the view, which a drag turns.
 * @param {Primitives} primitives
 */
export function modelWireframe(primitives) {
  const canvas = element("canvas", { class: "wireframe turns", role: "img", "aria-label": "Before shading" });
  const [low, high] = [Math.min, Math.max].map((pick) =>
    [0, 1, 2].map((axis) =>
      primitives.positions.reduce(
        (most, value, index) => (index % 4 === axis ? pick(most, value) : most),
        primitives.positions[axis],
      ),
    ),
  );
  const radius = Math.hypot(...high.map((value, axis) => value - low[axis])) / 2 || 1;
  const isFlat = low[2] === high[2];
  let [yaw, pitch] = isFlat ? [0, 0] : [0.6, 0.45];
  /** @type {Project} */
  const project = (corner) => {
    const [x, y, z] = low.map((least, axis) => (corner[axis] - (least + high[axis]) / 2) / radius);
    const depth = z * Math.cos(yaw) + x * Math.sin(yaw);
    return [x * Math.cos(yaw) - z * Math.sin(yaw), y * Math.cos(pitch) - depth * Math.sin(pitch), 0, 1];
  };
  const draw = () => paint(canvas, primitives, project);
  onDrag(canvas, (event, start) => {
    if (event === start) return;
    yaw -= event.movementX / 100;
    pitch = clamp(pitch + event.movementY / 100, -Math.PI / 2, Math.PI / 2);
    draw();
  });
  new ResizeObserver(draw).observe(canvas);
  return canvas;
}
