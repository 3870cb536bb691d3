// Draws masks with one of the playground's two modules, in its own worker.

import fs from "node:fs/promises";
import path from "node:path";
import { brotliDecompressSync } from "node:zlib";
import { asset, folder } from "./site.js";

/** @import { Browser } from "playwright-core" */
/** @typedef {{ name: string, text: string, files: [string, string][] }} Script */

/** @param {Browser} browser @param {"fused" | "plain"} kind */
export async function startEngine(browser, kind) {
  const page = await browser.newPage();
  await page.goto(await asset("icon"));
  const module = await asset(kind);
  const body = brotliDecompressSync(await fs.readFile(path.join(folder, "frac", path.basename(module))));
  await page.route(module, (route) => route.fulfill({ body }));
  const ask = await page.evaluateHandle(
    async ([workerUrl, moduleUrl]) => {
      const worker = new Worker(workerUrl);
      const leash = URL.createObjectURL(new Blob());
      /** @param {object} job @returns {Promise<any>} */
      const ask = (job) =>
        new Promise((resolve, reject) => {
          worker.onmessage = ({ data }) => ("answer" in data ? resolve(data.answer) : reject(new Error(data.refusal ?? data.crash)));
          worker.postMessage({ job, leash });
        });
      await ask({ kind: "start", module: await WebAssembly.compile(await (await fetch(moduleUrl)).arrayBuffer()) });
      return ask;
    },
    [await asset("worker"), module],
  );
  let id = 0;
  /** Runs a script, and gives a download of it with the seconds that both took. @param {Script} script @param {object} request */
  return async (script, request) => {
    const { letters, seconds } = await ask.evaluate(
      async (ask, { script, request, id }) => {
        const files = new Map(script.files.map(([name, text]) => [name, new TextEncoder().encode(text)]));
        const start = performance.now();
        const bytes = await ask({ kind: "download", source: { ...script, files, id }, request });
        return { seconds: (performance.now() - start) / 1000, letters: Array.from(bytes, (byte) => String.fromCharCode(Number(byte))).join("") };
      },
      { script, request, id: ++id },
    );
    return { bytes: Buffer.from(letters, "latin1"), seconds };
  };
}

/** @param {string[]} wanted Names, or none for all. @returns {Promise<Script[]>} */
export async function examples(wanted = []) {
  const read = async (/** @type {string} */ name) => /** @type {[string, string]} */ ([name, await fs.readFile(`../../examples/${name}`, "utf8")]);
  const all = await Promise.all((await fs.readdir("../../examples")).sort().map(read));
  const files = all.filter(([name]) => !name.endsWith(".frac"));
  const scripts = all.filter(([name]) => name.endsWith(".frac") && (wanted.length === 0 || wanted.includes(name.slice(0, -5))));
  return scripts.map(([name, text]) => ({ name, text, files }));
}
