// A piece of work, and its form as JSON, for the browser's storage and for links.

import { readPlace } from "#page/place.js";

/** @import { Place } from "#page/place.js" */
/**
 * @typedef {object} Work
 * @property {string} name
 * @property {string} text
 * @property {Map<string, Uint8Array>} files All that its script can read.
 * @property {Place} place
 * @property {number} [step] Of the tutorial.
 * @property {string} [id] On the shelf. Work that was only opened has none.
 * @property {number} [edited] When it was put there.
 */

/** @param {string} name @param {string} text @param {Iterable<[string, Uint8Array]>} files @returns {Work} */
export function newWork(name, text, files = []) {
  return { name, text, files: new Map(files), place: readPlace(null) };
}

/** @param {Work} work */
export function pack(work) {
  return JSON.stringify({ ...work, files: [...work.files].map(([name, bytes]) => [name, toBase64(bytes)]) });
}

/** The script, files and place in a text that a stranger may have written. It throws if there are none. @param {string} packed */
export function unpack(packed) {
  const { name, text, files, place } = JSON.parse(packed);
  if (typeof name !== "string" || typeof text !== "string") throw new Error("it holds no script");
  const read = (/** @type {string[]} */ [name, bytes]) => /** @type {[string, Uint8Array]} */ ([`${name}`, fromBase64(bytes)]);
  return { ...newWork(name.slice(0, 100), text, files.map(read)), place: readPlace(place) };
}

/** In the alphabet for URLs. @param {Uint8Array} bytes */
export function toBase64(bytes) {
  const letters = [];
  for (let start = 0; start < bytes.length; start += 8192) letters.push(String.fromCharCode(...bytes.subarray(start, start + 8192)));
  return btoa(letters.join("")).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** @param {string} text */
export function fromBase64(text) {
  return Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (letter) => letter.charCodeAt(0));
}
