// Keeps the canvas up to date: a coarse frame first, then a sharp one as its rows come, and meanwhile the old frames moved
// into place.

import { Refusal, messageReader } from "./backend.js";
import { Frame } from "./frame.js";
import { placement, toWindow } from "./view.js";

/** @import { Backend, Progress, Run } from "./backend.js" */
/** @import { Spot, View } from "./view.js" */
/**
 * @typedef {object} Subject What a frame shows.
 * @property {number} goodVersion
 * @property {View} view
 * @property {Record<string, string>} parameters
 * @property {string} style Empty for the script's own.
 */
/**
 * @typedef {object} Listener
 * @property {(run: Run, subject: Subject) => void} ran
 * @property {(progress: Progress) => void} progressed
 * @property {(error?: unknown) => void} ended The sharp frame is there, or will not come.
 */

/** The least and the greatest longer side of a coarse frame, in pixels. */
const [COARSEST, COARSE] = [48, 256];
/** The milliseconds that the first frame should take. */
const PROMPT = 120;
/** If a sharp frame takes less than this, a coarse one before it would only flicker. */
const QUICK = 70;
/** A frame this young may finish although it is stale, or a steady drag would never see one. */
const GRACE = 250;

export class Painter {
  /** @type {Subject | null} */
  #subject = null;
  /** The subject and the canvas's size, as text. */
  #key = "";
  /** The last whole frame, and the last sharp one. @type {Frame | null} */
  #latest = null;
  /** @type {Frame | null} */
  #sharp = null;
  /** @type {{ frame: Frame, controller: AbortController, isBrief: boolean } | null} */
  #work = null;
  #isQuick = false;
  /** The side of a frame that would be prompt, to judge by the last. */
  #promptSide = COARSE;
  #canvas;
  #backend;
  #listener;

  /** @param {HTMLCanvasElement} canvas @param {Backend} backend @param {Listener} listener */
  constructor(canvas, backend, listener) {
    this.#canvas = canvas;
    this.#backend = backend;
    this.#listener = listener;
  }

  /** The sharp frame of the present subject, once it is there. */
  get finished() {
    return this.#sharp?.subject === this.#subject ? this.#sharp : null;
  }

  get isBusy() {
    return this.#work !== null;
  }

  /** Starts drawing a subject at the canvas's size, unless that is the one in hand. @param {Subject | null} subject */
  show(subject) {
    const key = JSON.stringify([subject && { ...subject, view: toWindow(subject.view) }, this.#canvas.width, this.#canvas.height]);
    if (key === this.#key) return false;
    [this.#subject, this.#key] = [subject, key];
    this.#paint();
    if (!subject || !this.#work?.isBrief) this.#restart();
    return true;
  }

  stop() {
    this.#work?.controller.abort();
    this.#work = null;
  }

  /** Stops, and takes the next subject for a new one, whose speed is not known. */
  forgetSubject() {
    this.stop();
    [this.#key, this.#isQuick] = ["", false];
  }

  /** Also drops the old frames. */
  clear() {
    this.forgetSubject();
    [this.#latest, this.#sharp, this.#promptSide] = [null, null, COARSE];
  }

  #restart() {
    this.stop();
    if (this.#subject) void this.#draw(this.#subject, this.#isQuick ? Infinity : this.#promptSide);
  }

  /** @param {Subject} subject @param {number} side The most pixels along the frame's longer side. */
  async #draw(subject, side) {
    const [size, coarse] = [[this.#canvas.width, this.#canvas.height], side < Infinity];
    const [width, height] = size.map((length) => Math.ceil(length * Math.min(1, side / Math.max(...size))));
    const frame = new Frame(subject, width, height, coarse);
    const work = (this.#work = { frame, controller: new AbortController(), isBrief: coarse || this.#isQuick });
    const { signal } = work.controller;
    const graceEnd = setTimeout(() => {
      work.isBrief = this.#isQuick = false;
      // The first frame of a subject that proves slow gives way to a smaller one.
      const isLate = frame.hasBegun && this.#latest?.subject !== subject && side > 2 * COARSEST && frame.milliseconds > PROMPT;
      if (isLate && coarse) this.#promptSide = COARSEST;
      if (this.#work === work && (isLate || this.#subject !== subject)) this.#restart();
    }, GRACE);
    /** @type {unknown} */
    let failure;
    try {
      const request = { ...subject, view: toWindow(subject.view), width, height, coarse };
      await this.#backend.frame(request, this.#reader(frame, signal), signal);
      if (!frame.facts) throw new Refusal("frac failed to draw this picture.");
    } catch (error) {
      failure = error;
    }
    clearTimeout(graceEnd);
    if (signal.aborted) return;
    this.#work = null;
    if (!failure) this.#keep(frame, side);
    if (this.#subject !== subject) this.#restart();
    else if (coarse && !failure) void this.#draw(subject, side < COARSE / 2 ? COARSE : Infinity);
    else this.#listener.ended(failure);
  }

  /** @param {Frame} frame @param {AbortSignal} signal */
  #reader(frame, signal) {
    return messageReader((message, bytes) => {
      if (signal.aborted) return;
      if (message.error) throw new Refusal(message.error);
      frame.take(message, bytes);
      if (message.run) this.#listener.ran(message.run, frame.subject);
      if (message.progress && frame.subject === this.#subject) this.#listener.progressed(message.progress);
      if (message.rows && !frame.isCoarse) this.#paint();
    });
  }

  /** @param {Frame} frame @param {number} side */
  #keep(frame, side) {
    this.#latest = frame;
    if (frame.isCoarse) {
      const prompt = side * Math.sqrt(PROMPT / Math.max(1, frame.milliseconds));
      this.#promptSide = Math.max(COARSEST, Math.min(COARSE, Math.round(prompt)));
    } else [this.#sharp, this.#isQuick] = [frame, frame.milliseconds <= QUICK];
    this.#paint();
  }

  #paint() {
    const context = this.#canvas.getContext("2d");
    const [subject, latest, sharp, coming] = [this.#subject, this.#latest, this.#sharp, this.#work?.frame];
    const { width, height } = this.#canvas;
    context?.clearRect(0, 0, width, height);
    if (!context || !subject) return;
    const pixelSize = (/** @type {Frame} */ frame) => placement(subject.view, frame.subject.view).width / frame.width;
    // While the view moves, the last sharp frame is still the better picture of the part that it covers.
    const sharpHelps = latest && sharp && isSamePlane(sharp.subject, latest.subject) && pixelSize(sharp) < pixelSize(latest);
    for (const frame of [latest, sharpHelps && sharp, !coming?.isCoarse && coming]) {
      if (!frame || frame.rows === 0) continue;
      const at = placement(subject.view, frame.subject.view);
      /** @type {[number, number, number, number]} */
      const box = [at.left * width, at.top * height, at.width * width, (at.height * height * frame.rows) / frame.height];
      const [left, top] = [Math.ceil(box[0]), Math.ceil(box[1])];
      context.clearRect(left, top, Math.floor(box[0] + box[2]) - left, Math.floor(box[1] + box[3]) - top);
      context.drawImage(frame.image, 0, 0, frame.width, frame.rows, ...box);
    }
  }

  /** What is proved of a pixel, or null if the finished picture is not there yet. @param {Spot} spot */
  classAt(spot) {
    return this.finished?.classAt(spot) ?? null;
  }

  /** The point of a solid that shows at a spot or nearest to it, and whether that picture is up to date. @param {Spot} spot */
  surfaceAt(spot) {
    const point = this.#latest?.surfaceAt(spot);
    return point ? { point, isFresh: this.#latest?.subject === this.#subject } : null;
  }

  get strides() {
    return this.#latest?.facts?.relief?.strides ?? [];
  }
}

/** Whether two frames are windows onto one flat picture. @param {Subject} a @param {Subject} b */
function isSamePlane(a, b) {
  return !a.view.from && JSON.stringify({ ...a, view: null }) === JSON.stringify({ ...b, view: null });
}
