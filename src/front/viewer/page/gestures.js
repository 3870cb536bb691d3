// Mouse, touch and keys on the canvas, as drags and zooms.

/** @import { Spot } from "./view.js" */
/**
 * @typedef {object} Moves
 * @property {(by: Spot) => void} drag Moves a flat picture, and turns a solid.
 * @property {(by: number[]) => void} slide Moves either: to the right, down and nearer.
 * @property {(factor: number, about: Spot) => void} zoom
 * @property {(spot: Spot | null) => void} point
 * @property {() => void} reset
 * @property {() => void} help
 */

/** Pixels of scrolling that double the magnification. */
const DOUBLING = 240;
/** @type {Record<string, Spot | undefined>} */
const ARROWS = { ArrowLeft: [0.1, 0], ArrowRight: [-0.1, 0], ArrowUp: [0, 0.1], ArrowDown: [0, -0.1] };
/** @type {Record<string, number | undefined>} */
const DEPTHS = { PageUp: 0.1, PageDown: -0.1 };
/** @type {Spot} */
const MIDDLE = [0.5, 0.5];
/** A finger that strays by fewer pixels than this has tapped. */
const TAP = 6;
/** The most milliseconds between the taps of a double one. */
const DOUBLE_TAP = 350;

/** @param {HTMLCanvasElement} canvas @param {Moves} moves */
export function listen(canvas, moves) {
  listenToPointers(canvas, moves);
  listenToKeys(canvas, moves);
}

/** @param {HTMLCanvasElement} canvas @param {Moves} moves */
function listenToPointers(canvas, moves) {
  /** The pointers that are down, and where each was last. @type {Map<number, Spot>} */
  const held = new Map();
  let hasMoved = false;
  /** The last time that a finger was lifted. @type {PointerEvent | null} */
  let lifted = null;

  /** @param {MouseEvent} event @returns {Spot} */
  function spotOf(event) {
    const box = canvas.getBoundingClientRect();
    return [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
  }

  /** @param {Spot} a @param {Spot} b */
  function distance(a, b) {
    return Math.max(1, Math.hypot((a[0] - b[0]) * canvas.clientWidth, (a[1] - b[1]) * canvas.clientHeight));
  }

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button > 1) return;
    canvas.setPointerCapture(event.pointerId);
    canvas.classList.add("dragged");
    held.set(event.pointerId, spotOf(event));
    hasMoved = event.pointerType === "mouse" || held.size > 1;
    moves.point(spotOf(event));
  });
  canvas.addEventListener("lostpointercapture", (event) => {
    held.delete(event.pointerId);
    canvas.classList.toggle("dragged", held.size > 0);
  });
  canvas.addEventListener("pointermove", (event) => {
    const [before, now] = [held.get(event.pointerId), spotOf(event)];
    if (before && (hasMoved ||= distance(before, now) > TAP)) {
      const other = [...held.values()].find((spot) => spot !== before);
      const [right, down] = [now[0] - before[0], now[1] - before[1]];
      held.set(event.pointerId, now);
      if (other) {
        moves.slide([right / 2, down / 2, 0]);
        moves.zoom(distance(now, other) / distance(before, other), [(now[0] + other[0]) / 2, (now[1] + other[1]) / 2]);
      } else if (event.shiftKey || event.buttons === 4) moves.slide([right, down, 0]);
      else if (right || down) moves.drag([right, down]);
    }
    moves.point(now);
  });
  // A finger leaves as it lifts, and what it tapped should stay.
  canvas.addEventListener("pointerleave", (event) => event.pointerType === "touch" || moves.point(null));
  // Only some phones make a double-click of two taps.
  canvas.addEventListener("pointerup", (event) => {
    const first = lifted;
    lifted = event.pointerType === "touch" ? event : null;
    if (!first || !lifted || hasMoved || event.timeStamp - first.timeStamp > DOUBLE_TAP) return;
    if (distance(spotOf(first), spotOf(event)) < 5 * TAP) moves.zoom(4, spotOf(event));
  });
  canvas.addEventListener("dblclick", (event) => lifted || moves.zoom(event.shiftKey ? 1 / 4 : 4, spotOf(event)));
  canvas.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      // A pinch on a touchpad arrives as small steps with Ctrl held.
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 40) * (event.ctrlKey ? 4 : 1);
      moves.zoom(2 ** Math.max(-4, Math.min(4, -pixels / DOUBLING)), spotOf(event));
    },
    { passive: false },
  );
}

/** @param {HTMLCanvasElement} canvas @param {Moves} moves */
function listenToKeys(canvas, moves) {
  canvas.addEventListener("focus", () => canvas.matches(":focus-visible") && moves.point(MIDDLE));
  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (!(target instanceof Element) || event.ctrlKey || event.metaKey || event.altKey) return;
    if (target.closest("input, select, textarea, dialog, [contenteditable]")) return;
    // Elsewhere these keys scroll.
    const isOnPicture = target.matches("body, #picture, #tools *");
    const [arrow, depth] = isOnPicture ? [ARROWS[key], DEPTHS[key]] : [];
    if (arrow && event.shiftKey) moves.slide([...arrow, 0]);
    else if (arrow) moves.drag(arrow);
    else if (depth) moves.slide([0, 0, depth]);
    else if (key === "+" || key === "=") moves.zoom(2, MIDDLE);
    else if (key === "-") moves.zoom(1 / 2, MIDDLE);
    else if (key === "0") moves.reset();
    else if (key === "?") moves.help();
    else return;
    moves.point(MIDDLE);
    event.preventDefault();
  });
}
