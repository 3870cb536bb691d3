// The page's end of a worker. Jobs wait their turn, any of them can be stopped, and a worker that is lost is replaced.

import { Refusal } from "#page/backend.js";

/** @import { Request } from "#page/backend.js" */
/**
 * @typedef {object} Source A script, with all the files that it may read.
 * @property {number} id Tells it from any other.
 * @property {string} name
 * @property {string} text
 * @property {Map<string, Uint8Array>} files
 */
/** @typedef {"problems" | "completions" | "hover" | "signature" | "formatted"} Question */
/**
 * @typedef {{ kind: "start", module: WebAssembly.Module }
 *   | { kind: "run", source: Source }
 *   | { kind: "frame" | "download", source: Source, request: Request }
 *   | { kind: "open", name: string, bytes: Uint8Array, entry?: string }
 *   | { kind: Question, source: Source, offset: number }} Job
 */

/** The milliseconds that a job has to stop by itself, before its worker is ended. */
const PATIENCE = 700;

export class Helper {
  /** @type {Worker | null} */
  #worker = null;
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();
  #module;

  /** @param {Promise<WebAssembly.Module>} module */
  constructor(module) {
    this.#module = module;
  }

  /**
   * Has a job done. It fails with a `Refusal`, unless it is stopped.
   * @param {Job} job @param {AbortSignal} [signal] @param {(part: Uint8Array) => void} [take] @returns {Promise<any>}
   */
  ask(job, signal, take) {
    const turn = this.#queue.then(async () => {
      signal?.throwIfAborted();
      const worker = this.#worker ?? (await this.#start());
      signal?.throwIfAborted();
      return this.#send(worker, job, signal, take);
    });
    this.#queue = turn.catch(() => {});
    return turn;
  }

  /** Frees the worker's memory, once its jobs are done. */
  rest() {
    this.#queue = this.#queue.then(() => this.#end());
  }

  async #start() {
    const worker = (this.#worker = new Worker(WORKER_URL));
    try {
      await this.#send(worker, { kind: "start", module: await this.#module });
    } catch (error) {
      this.#end();
      throw new Refusal(`frac could not start: ${error}\nIt needs a browser of 2024 or later, and a page that comes from a web server.`);
    }
    return worker;
  }

  #end() {
    this.#worker?.terminate();
    this.#worker = null;
  }

  /** @param {Worker} worker @param {Job} job @param {AbortSignal} [signal] @param {(part: Uint8Array) => void} [take] */
  #send(worker, job, signal, take) {
    const [leash, done] = [URL.createObjectURL(new Blob()), new AbortController()];
    let timer = 0;
    const answer = new Promise((resolve, reject) => {
      const lose = (/** @type {unknown} */ reason) => {
        this.#end();
        reject(reason);
      };
      const stop = () => {
        URL.revokeObjectURL(leash);
        timer = window.setTimeout(() => lose(signal?.reason), PATIENCE);
      };
      signal?.addEventListener("abort", stop, { signal: done.signal });
      worker.onerror = () => lose(new Refusal("its worker did not load"));
      worker.onmessage = ({ data }) => {
        if ("part" in data) take?.(data.part);
        else if ("answer" in data) resolve(data.answer);
        else if ("refusal" in data) reject(new Refusal(data.refusal));
        else lose(new Refusal(`Error: this is too large or too deep for a browser\n\nThe command \`frac\` has more room. (${data.crash})`));
      };
      worker.postMessage({ job, leash });
    });
    return answer.finally(() => {
      done.abort();
      clearTimeout(timer);
      URL.revokeObjectURL(leash);
    });
  }
}
