// One picture from frac, which fills as its messages come.

import { make } from "./dom.js";
import { along } from "./view.js";

/** @import { Facts, Message } from "./backend.js" */
/** @import { Subject } from "./painter.js" */
/** @import { Spot } from "./view.js" */

export class Frame {
  /** Those that have come, from the top. */
  rows = 0;
  /** They come last. @type {Facts | null} */
  facts = null;
  /** When the script had run and the drawing began, and when that ended. @type {number[]} */
  #times = [];
  #classes;
  #relief = new Float32Array();

  /** @param {Subject} subject @param {number} width @param {number} height @param {boolean} isCoarse */
  constructor(subject, width, height, isCoarse) {
    this.subject = subject;
    this.width = width;
    this.height = height;
    this.isCoarse = isCoarse;
    this.image = make("canvas", { width, height });
    this.#classes = new Uint8Array(width * height);
  }

  get hasBegun() {
    return this.#times.length > 0;
  }

  /** The time spent on drawing, so far. */
  get milliseconds() {
    const [start = performance.now(), end = performance.now()] = this.#times;
    return end - start;
  }

  /** @param {Message} message @param {Uint8Array<ArrayBuffer>} bytes */
  take({ run, rows, facts }, bytes) {
    if (run || facts) this.#times.push(performance.now());
    if (facts) [this.facts, this.#relief] = [facts, new Float32Array(bytes.buffer)];
    if (!rows) return;
    const colors = new Uint8ClampedArray(bytes.buffer, 0, 4 * this.width * rows);
    this.image.getContext("2d")?.putImageData(new ImageData(colors, this.width), 0, this.rows);
    this.#classes.set(bytes.subarray(colors.length), this.rows * this.width);
    this.rows += rows;
  }

  /** The class of a pixel as in a mask, or NaN if the picture proves nothing. @param {Spot} spot */
  classAt([right, down]) {
    const index = (/** @type {number} */ share, /** @type {number} */ count) =>
      Math.max(0, Math.min(count - 1, Math.floor(share * count)));
    return this.facts?.certified ? this.#classes[index(down, this.height) * this.width + index(right, this.width)] : NaN;
  }

  /** The point of a solid that shows at a spot, or nearest to it. @param {Spot} spot */
  surfaceAt([right, down]) {
    const [columns, rows] = this.facts?.relief?.size ?? [0, 0];
    let [nearest, least] = [-1, Infinity];
    for (let cell = 0; cell < columns * rows; cell++) {
      const gap = Math.hypot((cell % columns) + 0.5 - right * columns, Math.floor(cell / columns) + 0.5 - down * rows);
      if (gap < least && !Number.isNaN(this.#relief[3 * cell])) [nearest, least] = [cell, gap];
    }
    return nearest < 0 ? null : this.subject.view.ranges.map((range, axis) => along(range, this.#relief[3 * nearest + axis]));
  }
}
