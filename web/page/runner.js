// The page's back end in the playground.

import { Refusal } from "#page/backend.js";
import { Helper } from "./helper.js";

/** @import { Backend, Request, State } from "#page/backend.js" */
/** @import { Source } from "./helper.js" */

/** @implements {Backend} */
export class Runner {
  /** @type {State} */
  #state = { file: "", isRunning: true, error: null, run: null, goodVersion: 0 };
  /** The source of the last good run. @type {Source | null} */
  #good = null;
  #running = new AbortController();
  /** @type {(state: State) => void} */
  #adopt = () => {};
  #helper;
  #module;

  /** @param {Promise<WebAssembly.Module>} module */
  constructor(module) {
    this.#module = module;
    this.#helper = new Helper(module);
  }

  /** @param {(state: State) => void} adopt */
  follow(adopt) {
    this.#adopt = adopt;
  }

  /**
   * Runs a script in place of any other, and tells whether it got to its end.
   * @param {Source} source @param {boolean} isUnrelated Whether to drop the last picture.
   */
  async run(source, isUnrelated) {
    this.#running.abort();
    const { signal } = (this.#running = new AbortController());
    this.#tell({ file: source.name, isRunning: true, ...(isUnrelated && { error: null, run: null, goodVersion: 0 }) });
    try {
      const run = await this.#helper.ask({ kind: "run", source }, signal);
      if (signal.aborted) return false;
      this.#good = source;
      this.#tell({ isRunning: false, error: null, run, goodVersion: source.id });
    } catch (error) {
      if (!signal.aborted) this.#tell({ isRunning: false, error: /** @type {Error} */ (error).message });
    }
    return !signal.aborted;
  }

  stop() {
    this.#running.abort();
    if (this.#state.isRunning) this.#tell({ isRunning: false, error: "The script was stopped before its end." });
  }

  /** @param {Request} request @param {(bytes: Uint8Array) => void} take @param {AbortSignal} signal */
  async frame(request, take, signal) {
    await this.#helper.ask({ kind: "frame", source: this.#source, request }, signal, take);
  }

  /** A download has a worker to itself, so that the picture can still be moved. @param {Request} request @param {AbortSignal} signal */
  async download(request, signal) {
    const helper = new Helper(this.#module);
    const bytes = helper.ask({ kind: "download", source: this.#source, request }, signal);
    helper.rest();
    return new Blob([await bytes]);
  }

  get #source() {
    if (!this.#good) throw new Refusal("No script has run.");
    return this.#good;
  }

  /** @param {Partial<State>} news */
  #tell(news) {
    this.#adopt((this.#state = { ...this.#state, ...news }));
  }
}
