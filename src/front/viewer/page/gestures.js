// Mouse, touch and keys on the canvas, as drags and zooms.

/** @import { Place } from "./view.js" */
/**
 * @typedef {object} Moves
 * @property {(by: Place) => void} drag
 * @property {(factor: number, about: Place) => void} zoom
 * @property {(place: Place | null) => void} hover
 * @property {() => void} reset
 */

/** Pixels of scrolling that double the magnification. */
const DOUBLING = 240;
/** @type {Record<string, Place | undefined>} */
const ARROWS = { ArrowLeft: [0.1, 0], ArrowRight: [-0.1, 0], ArrowUp: [0, 0.1], ArrowDown: [0, -0.1] };

/** @param {HTMLCanvasElement} canvas @param {Moves} moves */
export function listen(canvas, moves) {
  /** The pointers that are down, and where each was last. @type {Map<number, Place>} */
  const held = new Map();

  /** @param {MouseEvent} event @returns {Place} */
  function placeOf(event) {
    const box = canvas.getBoundingClientRect();
    return [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
  }

  /** @param {Place} a @param {Place} b */
  function distance(a, b) {
    return Math.max(1, Math.hypot((a[0] - b[0]) * canvas.width, (a[1] - b[1]) * canvas.height));
  }

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    canvas.classList.add("dragged");
    held.set(event.pointerId, placeOf(event));
  });
  canvas.addEventListener("lostpointercapture", (event) => {
    held.delete(event.pointerId);
    canvas.classList.toggle("dragged", held.size > 0);
  });
  canvas.addEventListener("pointermove", (event) => {
    const [before, now] = [held.get(event.pointerId), placeOf(event)];
    if (before) {
      const other = [...held.values()].find((place) => place !== before);
      held.set(event.pointerId, now);
      if (other) moves.zoom(distance(now, other) / distance(before, other), other);
      else moves.drag([now[0] - before[0], now[1] - before[1]]);
    }
    moves.hover(now);
  });
  canvas.addEventListener("pointerleave", () => moves.hover(null));
  canvas.addEventListener("dblclick", (event) => moves.zoom(event.shiftKey ? 1 / 4 : 4, placeOf(event)));
  canvas.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      // A pinch on a touchpad arrives as small steps with Ctrl held.
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 40) * (event.ctrlKey ? 4 : 1);
      moves.zoom(2 ** Math.max(-4, Math.min(4, -pixels / DOUBLING)), placeOf(event));
    },
    { passive: false },
  );
  document.addEventListener("keydown", (event) => {
    const isElsewhere = event.target instanceof HTMLInputElement || event.target instanceof HTMLSelectElement;
    if (isElsewhere || event.ctrlKey || event.metaKey || event.altKey) return;
    const arrow = ARROWS[event.key];
    if (arrow) moves.drag(arrow);
    else if (event.key === "+" || event.key === "=") moves.zoom(2, [0.5, 0.5]);
    else if (event.key === "-") moves.zoom(1 / 2, [0.5, 0.5]);
    else if (event.key === "0") moves.reset();
    else return;
    event.preventDefault();
  });
}
