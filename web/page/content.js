// The examples and the tutorial, which `site/content.js` gathers.

import contentUrl from "../target/module/content.data";
import { fromBase64, newWork } from "./work.js";

/** @typedef {{ name: string, about: string, text: string, files: string[][], picture: string }} Example */
/** @typedef {{ title: string, html: string, text: string }} Step */
/** @typedef {{ sections: { title: string, examples: Example[] }[], steps: Step[] }} Content */

/** @type {Content | undefined} */
let content;

export async function loadContent() {
  return (content ??= /** @type {Content} */ (await (await fetch(new URL(contentUrl, import.meta.url))).json()));
}

/** @param {Example} example */
export function exampleWork({ name, text, files }) {
  return newWork(`${name}.frac`, text, files.map(([file, bytes]) => [file, fromBase64(bytes)]));
}
