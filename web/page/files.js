// Files that the user drops on the page, or picks.

import { Refusal } from "#page/backend.js";
import { element } from "#page/dom.js";
import { newWork } from "./work.js";

/** @import { Helper } from "./helper.js" */
/** @typedef {Map<string, Uint8Array>} Files */
/** @typedef {{ text: string, needsFile: boolean, entries: string[], entry: string | null, style: string | null }} Opened */

/** frac's limit on input files. */
const MOST_BYTES = 64 << 20;

/** @param {(files: File[]) => void} take */
export function listenForFiles(take) {
  const picker = /** @type {HTMLInputElement} */ (element("picker"));
  element("pick").addEventListener("click", () => picker.click());
  picker.addEventListener("change", () => {
    take([...(picker.files ?? [])]);
    picker.value = "";
  });
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      element("drop").hidden = type !== "dragover";
      if (type === "drop") take([...event.dataTransfer.files]);
    });
  }
}

/** @param {File[]} chosen @returns {Promise<Files>} */
export async function readFiles(chosen) {
  const files = new Map();
  for (const file of chosen) {
    if (file.size > MOST_BYTES) throw new Refusal(`${file.name} is past the limit on input files, ${MOST_BYTES >> 20} MiB.`);
    // A script's string could not hold these.
    files.set(file.name.replace(/["\\\r\n]/g, "_"), new Uint8Array(await file.arrayBuffer()));
  }
  return files;
}

/** The files that a script names, and those that they name. @param {string} text @param {Files} files @returns {Files} */
export function namedFiles(text, files) {
  const [named, texts] = [new Map(), [text]];
  for (const script of texts) {
    for (const [name, bytes] of files) {
      if (named.has(name) || !['"', "/", "\\"].some((before) => script.includes(`${before}${name}"`))) continue;
      named.set(name, bytes);
      if (isScript(name)) texts.push(new TextDecoder().decode(bytes));
    }
  }
  return named;
}

/** Those and any picture, which stands for the files that it carries. @param {string} text @param {Files} files */
export function neededFiles(text, files) {
  return new Map([...namedFiles(text, files), ...[...files].filter(([name]) => /\.png$/i.test(name))]);
}

/** @param {string} name */
function isScript(name) {
  return /\.frac$/i.test(name);
}

/**
 * Makes work of some files: of a script that none of the others uses, or else of the first.
 * @param {Helper} helper @param {Files} files @param {string} [entry] Of a library.
 */
export async function openFiles(helper, files, entry) {
  const scripts = [...files].filter(([name]) => isScript(name));
  const used = new Set(scripts.flatMap(([, bytes]) => [...namedFiles(new TextDecoder().decode(bytes), files).keys()]));
  const [name, bytes] = scripts.find(([name]) => !used.has(name)) ?? scripts.at(0) ?? [...files][0];
  /** @type {Opened} */
  const opened = await helper.ask({ kind: "open", name, bytes, entry });
  const given = opened.needsFile ? new Map([[name, bytes]]) : namedFiles(opened.text, files);
  const work = newWork(`${name.replace(/\.[^.]*$/, "")}.frac`, opened.text, given);
  work.place.style = opened.style ?? "";
  return { work, ...opened };
}
