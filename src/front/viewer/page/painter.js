// Keeps the canvas up to date: a coarse frame first, then a sharp one, and meanwhile the old frames moved into place.

import { drawFrame } from "./server.js";
import { placement } from "./view.js";

/** @import { Frame, Subject } from "./server.js" */

/** The longer side of a coarse frame, in pixels. */
const COARSE_SIDE = 256;
/** If a sharp frame takes less than this many milliseconds, a coarse one before it would only flicker. */
const QUICK = 70;
/** A frame this young may finish although it is stale, or a steady drag would never see one. */
const GRACE = 250;

export class Painter {
  /** @type {Subject | null} */
  #subject = null;
  /** @type {Frame | null} */
  #latest = null;
  /** @type {Frame | null} */
  #sharp = null;
  /** @type {{ controller: AbortController, brief: boolean } | null} */
  #work = null;
  #sharpTime = Infinity;
  #canvas;
  #listener;

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {{ busy(): void, drew(frame: Frame, milliseconds: number): void, failed(error: unknown): void }} listener
   */
  constructor(canvas, listener) {
    this.#canvas = canvas;
    this.#listener = listener;
  }

  /** The sharp frame of the present subject, once it is there. */
  get finished() {
    return this.#sharp?.subject === this.#subject ? this.#sharp : null;
  }

  /** Starts drawing a subject at the canvas's size, in place of any other. @param {Subject | null} subject */
  show(subject) {
    const isNewScript = subject?.goodVersion !== this.#subject?.goodVersion;
    if (isNewScript) this.#sharpTime = Infinity;
    this.#subject = subject;
    this.#paint();
    if (subject && this.#work?.brief && !isNewScript) return;
    this.#work?.controller.abort();
    if (subject) void this.#draw(subject, this.#sharpTime > QUICK);
  }

  /** @param {Subject} subject @param {boolean} coarse */
  async #draw(subject, coarse) {
    const work = { controller: new AbortController(), brief: coarse || this.#sharpTime <= QUICK };
    const { signal } = work.controller;
    this.#work = work;
    this.#listener.busy();
    const size = [this.#canvas.width, this.#canvas.height];
    const shrink = coarse ? Math.min(1, COARSE_SIDE / Math.max(...size)) : 1;
    const start = performance.now();
    const graceEnd = setTimeout(() => {
      work.brief = false;
      if (!coarse) this.#sharpTime = Infinity;
      if (this.#work === work && this.#subject !== subject) this.show(this.#subject);
    }, GRACE);
    try {
      const frame = await drawFrame(subject, size.map((side) => Math.ceil(side * shrink)), coarse, signal);
      if (signal.aborted) return;
      this.#latest = frame;
      if (!coarse) [this.#sharp, this.#sharpTime] = [frame, performance.now() - start];
      this.#paint();
      if (this.finished) this.#listener.drew(frame, this.#sharpTime);
    } catch (error) {
      if (signal.aborted) return;
      if (this.#subject === subject) return this.#listener.failed(error);
    } finally {
      clearTimeout(graceEnd);
      if (this.#work === work) this.#work = null;
    }
    if (this.#subject !== subject) this.show(this.#subject);
    else if (coarse) void this.#draw(subject, false);
  }

  #paint() {
    const context = this.#canvas.getContext("2d");
    const [subject, latest, sharp] = [this.#subject, this.#latest, this.#sharp];
    if (!context || !subject || !latest) return;
    const { width, height } = this.#canvas;
    const pixelSize = (/** @type {Frame} */ frame) =>
      placement(subject.view, frame.subject.view).width / frame.facts.width;
    // While the view moves, the last sharp frame is still the better picture of the part that it covers.
    const sharpHelps = sharp && isSamePlane(sharp.subject, latest.subject) && pixelSize(sharp) < pixelSize(latest);
    context.clearRect(0, 0, width, height);
    for (const frame of sharpHelps ? [latest, sharp] : [latest]) {
      const at = placement(subject.view, frame.subject.view);
      /** @type {[number, number, number, number]} */
      const box = [at.left * width, at.top * height, at.width * width, at.height * height];
      const [left, top] = [Math.ceil(box[0]), Math.ceil(box[1])];
      context.clearRect(left, top, Math.floor(box[0] + box[2]) - left, Math.floor(box[1] + box[3]) - top);
      context.drawImage(frame.image, ...box);
    }
  }

  /**
   * What is proved of the pixel at a place, or nothing if the finished picture is not there yet.
   * @param {import("./view.js").Place} place
   */
  classAt([right, down]) {
    const frame = this.finished;
    if (!frame) return "";
    const { width, height, certified } = frame.facts;
    if (!certified) return "not certified";
    const index = (/** @type {number} */ share, /** @type {number} */ count) =>
      Math.max(0, Math.min(count - 1, Math.floor(share * count)));
    return ["inside", "hit", "unknown", "outside"][frame.classes[index(down, height) * width + index(right, width)] / 85];
  }
}

/** Whether two frames are windows onto one flat picture. @param {Subject} a @param {Subject} b */
function isSamePlane(a, b) {
  return !a.view.from && JSON.stringify({ ...a, view: null }) === JSON.stringify({ ...b, view: null });
}
