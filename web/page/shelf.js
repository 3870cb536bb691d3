// The user's own scripts, in the browser's storage. Each has a key of its own, and only an edit of it replaces it.

import { stored } from "#page/place.js";
import { pack, unpack } from "./work.js";

/** @import { Work } from "./work.js" */

const PREFIX = "frac:work:";
const TAB = "frac:tab";

/** What the storage would not take, by key. It lasts until the page is closed. @type {Map<string, string>} */
const unsaved = new Map();

/** @param {string | null | undefined} packed @returns {Work | undefined} */
function read(packed) {
  return stored(() => {
    const { id, edited, step } = JSON.parse(packed ?? "");
    return { ...unpack(packed ?? ""), id, edited, step };
  });
}

/** @param {string} key */
function load(key) {
  return read(unsaved.get(key) ?? stored(() => localStorage.getItem(key)));
}

/** Newest first. */
export function all() {
  const keys = new Set([...unsaved.keys(), ...(stored(() => Object.keys(localStorage)) ?? [])]);
  const works = [...keys].flatMap((key) => (key.startsWith(PREFIX) && load(key)) || []);
  return works.sort((a, b) => (b.edited ?? 0) - (a.edited ?? 0));
}

/**
 * Puts work on the shelf, or notes its new place there, and tells whether nothing will be lost with the page.
 * @param {Work} work @param {boolean} isEdited
 */
export function keep(work, isEdited) {
  const isLatest = Boolean(work.id) && load(PREFIX + work.id)?.edited === work.edited;
  if (!isLatest && !isEdited) return true;
  // If another tab has changed it meanwhile, both versions stay.
  if (!isLatest) work.id = Math.random().toString(36).slice(2);
  if (isEdited) work.edited = Date.now();
  const [key, packed] = [PREFIX + work.id, pack(work)];
  unsaved.set(key, packed);
  stored(() => {
    localStorage.setItem(key, packed);
    unsaved.delete(key);
  });
  return !unsaved.has(key);
}

/** @param {Work} work */
export function remove({ id }) {
  unsaved.delete(PREFIX + id);
  stored(() => localStorage.removeItem(PREFIX + id));
}

export function hasUnsaved() {
  return unsaved.size > 0;
}

/** Notes what this tab shows, for a reload. @param {Work} work */
export function noteOpen(work) {
  // If it does not fit, an older note must not come back in its place.
  stored(() => sessionStorage.removeItem(TAB));
  stored(() => sessionStorage.setItem(TAB, pack(work)));
}

/** What this tab showed, or else the user's latest script. */
export function lastOpen() {
  return read(stored(() => sessionStorage.getItem(TAB))) ?? all().at(0);
}
