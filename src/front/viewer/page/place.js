// Where the user has taken a picture, in a form that can be stored or put in a link.

import { Rational } from "./rational.js";

/** @import { Window } from "./backend.js" */
/**
 * @typedef {object} Place
 * @property {Window | null} view Null for the script's own.
 * @property {number} basis The `fingerprint` of the script's view, from which the user moved away.
 * @property {Record<string, string>} parameters
 * @property {string} style
 */

/** No number in a request that frac takes has more characters. */
const LONGEST_NUMBER = 25_000;

/** The sound parts of a place, which a stranger may have written. @param {any} json @returns {Place} */
export function readPlace(json) {
  const { ranges, from = null } = json?.view ?? {};
  const isSolid = Array.isArray(from) && from.length === 3 && from.every(Number.isFinite);
  const isSound = Array.isArray(ranges) && ranges.length === (isSolid ? 3 : 2) && ranges.every(isRange);
  return {
    view: isSound ? { ranges, from: isSolid ? from : null } : null,
    basis: Number.isInteger(json?.basis) ? json.basis : 0,
    parameters: Object.fromEntries(Object.entries(json?.parameters ?? {}).filter(([, value]) => number(value))),
    style: ["fill", "outline", "cover", "cells"].includes(json?.style) ? json.style : "",
  };
}

/** @param {unknown} range */
function isRange(range) {
  const [low, high] = Array.isArray(range) && range.length === 2 ? range.map(number) : [];
  return Boolean(low && high && high.minus(low).numerator > 0n);
}

/** @param {unknown} text */
function number(text) {
  try {
    return typeof text === "string" && text.length <= LONGEST_NUMBER ? Rational.parse(text) : null;
  } catch {
    return null;
  }
}

/**
 * Does something with the browser's storage, which may be forbidden, full or damaged. Gives nothing if it is.
 * @template T @param {() => T} access
 */
export function stored(access) {
  try {
    return access();
  } catch {
    return undefined;
  }
}
