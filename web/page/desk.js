// The work that is open. It runs as it is edited, and is put on the shelf at its first edit.

import { App } from "#page/app.js";
import { element, make, toast } from "#page/dom.js";
import { Helper } from "./helper.js";
import { Runner } from "./runner.js";
import * as shelf from "./shelf.js";
import { showStep } from "./tutorial.js";
import { newWork } from "./work.js";

/** @import { Editor } from "./editor.js" */
/** @import { Question, Source } from "./helper.js" */
/** @import { Work } from "./work.js" */

/** The milliseconds without a key or a move, after which the script runs and is stored. */
const PAUSE = 220;
/** Those after which the editor gives up a question. */
const LONGEST_ANSWER = 10_000;

export class Desk {
  #work = newWork("", "");
  /** @type {Source} */
  #source = { ...this.#work, id: 0 };
  #isEdited = false;
  #timers = { run: 0, store: 0 };
  /** @type {Editor | null} */
  #editor = null;
  #runner;
  #app;

  /** @param {Promise<WebAssembly.Module>} module */
  constructor(module) {
    /** Answers the editor and opens files, even while a script runs. */
    this.adviser = new Helper(module);
    this.#runner = new Runner(module);
    this.#app = new App(this.#runner);
    this.#app.onMove = () => this.#storeSoon();
    addEventListener("pagehide", () => this.store());
    document.addEventListener("visibilitychange", () => this.store());
    addEventListener("beforeunload", (event) => shelf.hasUnsaved() && event.preventDefault());
  }

  get work() {
    return Object.assign(this.#work, { place: this.#app.place });
  }

  async loadEditor() {
    const { Editor } = await import("./editor.js");
    element("editor").replaceChildren();
    this.#editor = new Editor({
      edited: (text) => this.edit({ text }),
      run: () => this.run(),
      ask: (kind, state, offset) => this.#ask(kind, state.doc.toString(), offset),
    });
    this.#editor.open(this.#work.text);
  }

  /** Opens other work. What was open stays on the shelf, if the user has changed it. @param {Work} work */
  open(work) {
    this.store();
    // The editor ends all lines in one way.
    this.#work = { ...work, text: work.text.replace(/\r\n?/g, "\n") };
    this.#app.open(work.place);
    if (this.#editor) this.#editor.open(this.#work.text);
    else element("editor").replaceChildren(make("pre", { id: "preview" }, this.#work.text));
    element("entries").hidden = true;
    void showStep(work.step);
    this.#renewSource();
    this.run(true);
    this.store();
  }

  /** @param {Partial<Work>} change */
  edit(change) {
    Object.assign(this.#work, change);
    this.#isEdited = true;
    this.#renewSource();
    clearTimeout(this.#timers.run);
    this.#timers.run = window.setTimeout(() => this.run(), PAUSE);
    this.#storeSoon();
  }

  run(isUnrelated = false) {
    clearTimeout(this.#timers.run);
    // A frame under way would keep the run waiting.
    this.#app.stop();
    this.#renewSource();
    void this.#runner.run(this.#source, isUnrelated).then((hasEnded) => hasEnded && this.#app.resume());
  }

  stop() {
    clearTimeout(this.#timers.run);
    this.#runner.stop();
    this.#app.stop();
  }

  store() {
    clearTimeout(this.#timers.store);
    if (!this.#work.name) return;
    const hadUnsaved = shelf.hasUnsaved();
    if (!shelf.keep(this.work, this.#isEdited) && !hadUnsaved) {
      toast("This browser will not store your work. Download the script, or share it, before you leave.");
    }
    this.#isEdited = false;
    shelf.noteOpen(this.work);
  }

  #storeSoon() {
    clearTimeout(this.#timers.store);
    this.#timers.store = window.setTimeout(() => this.store(), PAUSE);
  }

  #renewSource() {
    const { name, text, files } = this.#work;
    this.#source = { id: this.#source.id + 1, name, text, files };
  }

  /** Gives null if the text is out of date, or there is no answer. @param {Question} kind @param {string} text */
  async #ask(kind, text, offset = 0) {
    if (text !== this.#source.text) return null;
    return this.adviser.ask({ kind, source: this.#source, offset }, AbortSignal.timeout(LONGEST_ANSWER)).catch(() => null);
  }
}
