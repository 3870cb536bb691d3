// The page of the viewer and of the playground. It owns the view and the sliders. Its back end owns the script, and draws
// the frames asked of it.

import { Refusal } from "./backend.js";
import { dialog, element, enable, onPress, saveFile, showText, toast } from "./dom.js";
import { listen } from "./gestures.js";
import { Painter } from "./painter.js";
import { showCursor, showFacts, showOutput, showStatus } from "./panels.js";
import { Sliders } from "./sliders.js";
import * as views from "./view.js";

/** @import { Backend, Progress, Run, SentView, State } from "./backend.js" */
/** @import { Subject } from "./painter.js" */
/** @import { Place } from "./place.js" */
/** @import { Spot, View } from "./view.js" */

/** The longest side of a frame that frac will draw. */
const LONGEST_SIDE = 4096;
/** A view whose true aspect would leave a side shorter than this is stretched over the stage. */
const SHORTEST_SIDE = 24;
/** So is a plot whose sides differ by more than this factor. */
const FLATTEST_PLOT = 6;

export class App {
  /** Is called when the place may have changed. */
  onMove = () => {};
  /** @type {State | null} */
  #state = null;
  #isConnected = true;
  /** The view that the script asks for. @type {View | null} */
  #home = null;
  /** Where the user has moved to. @type {Pick<View, "ranges" | "from" | "anchor"> | null} */
  #moved = null;
  #basis = 0;
  /** @type {Spot | null} */
  #cursor = null;
  /** Why the present picture cannot be drawn. @type {string | null} */
  #refusal = null;
  /** @type {Progress | null} */
  #progress = null;
  #canvas = /** @type {HTMLCanvasElement} */ (element("picture"));
  #style = /** @type {HTMLSelectElement} */ (element("style"));
  #sliders = new Sliders(element("parameters"), () => this.#redraw());
  #painter;
  #backend;

  /** @param {Backend} backend */
  constructor(backend) {
    this.#backend = backend;
    this.#painter = new Painter(this.#canvas, backend, {
      ran: (run, subject) => this.#ran(run, subject),
      progressed: (progress) => {
        this.#progress = progress;
        this.#showStatus();
      },
      ended: (error) => {
        if (error instanceof Refusal) this.#refusal = error.message;
        else if (error) this.#isConnected = false;
        this.#report();
      },
    });
    this.#listen();
    backend.follow((state) => this.#adopt(state));
  }

  /** @returns {Place} */
  get place() {
    const view = this.#moved && views.toWindow(this.#moved);
    return { view, basis: view ? this.#basis : 0, parameters: this.#sliders.values, style: this.#style.value };
  }

  /** Forgets the script, and will show the next one at this place. @param {Place} place */
  open({ view, basis, parameters, style }) {
    [this.#state, this.#home, this.#cursor] = [null, null, null];
    [this.#moved, this.#basis, this.#style.value] = [view && views.fromWindow(view), basis, style];
    this.#sliders.restore(parameters);
    this.#painter.clear();
    showOutput("");
    this.#redraw();
  }

  /** Gives up the picture under way. */
  stop() {
    this.#painter.stop();
    this.#report();
  }

  /** Takes it up again. */
  resume() {
    if (this.#painter.isBusy || this.#painter.finished) return;
    this.#painter.forgetSubject();
    this.#redraw();
  }

  /** The view on the screen. */
  get #view() {
    const { clientWidth, clientHeight } = element("stage");
    return this.#home && views.filled({ ...this.#home, ...this.#moved }, clientHeight / clientWidth);
  }

  /** @param {State | null} state */
  #adopt(state) {
    const isNewRun = state?.goodVersion !== this.#state?.goodVersion || !this.#isConnected;
    this.#isConnected = Boolean(state);
    if (!state) return this.#showStatus();
    this.#state = state;
    document.title = `${state.file} · frac`;
    element("file").textContent = state.file;
    if (state.run && isNewRun) {
      this.#sliders.update(state.run.parameters);
      this.#painter.forgetSubject();
      this.#home = state.run.view && views.readView(state.run.view);
      // With moved sliders, it is the first frame that tells which view the script means.
      if (state.run.view && !this.#sliders.isMoved) this.#rebase(state.run.view);
      if (this.#moved?.ranges.length !== this.#home?.ranges.length && this.#home) this.#moved = null;
      showOutput(state.run.output);
    }
    this.#redraw();
  }

  /** When the script's view changes, by an edit or a slider, the picture goes there. @param {SentView} sent */
  #rebase(sent) {
    const basis = views.fingerprint(sent);
    if (basis !== this.#basis) [this.#moved, this.#basis] = [null, basis];
  }

  /** @param {Run} run @param {Subject} subject */
  #ran({ view, output }, subject) {
    if (!view || subject.goodVersion !== this.#state?.goodVersion) return;
    showOutput(output);
    this.#rebase(view);
    // A view that frac chose holds still, so that a slider's effect shows.
    if (!view.fitted) this.#home = views.readView(view);
    this.#redraw();
  }

  #redraw() {
    const [state, view] = [this.#state, this.#view];
    this.#canvas.hidden = !view;
    if (view) this.#fitCanvas(view);
    const subject = state && view && { goodVersion: state.goodVersion, view, ...this.#choices };
    if (this.#painter.show(subject)) [this.#refusal, this.#progress] = [null, null];

    element("empty").hidden = Boolean(view || !state?.run);
    element("parameters-section").hidden = !state?.run?.parameters.length;
    element("picture-sections").hidden = !view;
    showText("notice", state?.run?.notice ?? null);
    showText("view-line", view && state?.run ? views.statement(view, state.run.deepestZoom) : null);
    element("hint").textContent = view?.from
      ? "Drag to turn, and with Shift or two fingers to move the box. Scroll or pinch to zoom."
      : "Drag to move. Scroll, pinch or double-click to zoom.";
    enable(element("reset-view"), Boolean(view && this.#moved));
    enable(element("reset-parameters"), this.#sliders.isMoved);
    for (const id of ["zoom-in", "zoom-out"]) enable(element(id), Boolean(view));
    this.#report();
    this.onMove();
  }

  get #choices() {
    return { parameters: this.#sliders.values, style: this.#style.value };
  }

  /** Makes the canvas as large as the stage allows, in the view's proportions. @param {View} view */
  #fitCanvas(view) {
    const [canvas, room] = [this.#canvas, [element("stage").clientWidth, element("stage").clientHeight]];
    // The edges of a moved view are rounded, which must not resize the canvas.
    const aspect = views.aspect(view.freeAxis === null && this.#home ? this.#home : view);
    const width = Math.min(room[0], room[1] / aspect);
    const [short, long] = [width, width * aspect].sort((a, b) => a - b);
    const isTrue = !view.from && view.freeAxis === null && short >= (view.hasAxes ? long / FLATTEST_PLOT : SHORTEST_SIDE);
    const size = (isTrue ? [width, width * aspect] : room).map(Math.round);
    const density = Math.min(devicePixelRatio, LONGEST_SIDE / Math.max(...size));
    const pixels = size.map((side) => Math.max(1, Math.round(side * density)));
    [canvas.style.width, canvas.style.height] = size.map((side) => `${side}px`);
    if (canvas.width !== pixels[0] || canvas.height !== pixels[1]) [canvas.width, canvas.height] = pixels;
  }

  #report() {
    showText("error", this.#state?.error ?? this.#refusal);
    showFacts(this.#painter.finished?.facts ?? null);
    this.#showStatus();
    this.#showCursor();
  }

  #showStatus() {
    const [state, finished, progress] = [this.#state, this.#painter.finished, this.#progress];
    if (!this.#isConnected) showStatus("fault", "frac has stopped");
    else if (!state || state.isRunning) showStatus("running", state ? "running the script" : "starting");
    else if (this.#painter.isBusy) {
      showStatus("drawing", progress ? `${progress.task ?? "drawing"} ${progress.percent}%` : "drawing", progress?.percent);
    } else if (state.error || this.#refusal) showStatus("fault", finished ? "last good picture" : "error");
    else if (finished) showStatus("ready", `drawn in ${Math.round(finished.milliseconds)} ms`);
    else showStatus("ready", this.#home ? "stopped" : "ready");
  }

  #showCursor() {
    const [view, cursor] = [this.#cursor && this.#view, this.#cursor];
    const point = cursor && view && !view.from ? views.coordinates(view, cursor) : [];
    showCursor(point, cursor && this.#painter.classAt(cursor));
  }

  /** @param {(view: View) => View} change */
  #move(change) {
    const [view, run] = [this.#view, this.#state?.run];
    if (!view || !run) return;
    const next = change(view);
    if (Math.abs(views.magnitude(next)) >= run.deepestZoom) return toast("That is the limit on zooms.");
    this.#moved = { ranges: next.ranges, from: next.from, anchor: next.anchor };
    this.#redraw();
  }

  /** @param {number} factor @param {Spot} spot */
  #zoom(factor, spot) {
    this.#move((view) => views.zoomed(view, factor, spot, view.from && this.#painter.surfaceAt(spot)));
  }

  #resetView() {
    this.#moved = null;
    this.#redraw();
  }

  #listen() {
    listen(this.#canvas, {
      drag: (by) => this.#move((view) => (view.from ? views.orbited : views.panned)(view, by)),
      slide: ([right, down, nearer]) =>
        this.#move((view) =>
          view.from ? views.slid(view, this.#painter.strides, [right, down, nearer]) : views.panned(view, [right, down]),
        ),
      zoom: (factor, spot) => this.#zoom(factor, spot),
      point: (spot) => {
        this.#cursor = spot;
        this.#showCursor();
      },
      reset: () => this.#resetView(),
      help: () => dialog("keys").showModal(),
    });
    this.#style.addEventListener("change", () => this.#redraw());
    onPress(element("zoom-in"), () => this.#zoom(2, [0.5, 0.5]));
    onPress(element("zoom-out"), () => this.#zoom(1 / 2, [0.5, 0.5]));
    onPress(element("reset-view"), () => this.#resetView());
    onPress(element("reset-parameters"), () => this.#sliders.reset());
    onPress(element("show-keys"), () => dialog("keys").showModal());
    onPress(element("copy"), copyViewLine);
    document.querySelectorAll("button[data-format]").forEach((button) => this.#offer(/** @type {HTMLElement} */ (button)));
    for (const box of document.querySelectorAll("dialog")) {
      box.addEventListener("click", (event) => event.target === box && box.close());
    }
    new ResizeObserver(() => this.#redraw()).observe(element("stage"));
    // A page that the browser keeps for its Back button would leave its request open.
    addEventListener("pagehide", () => this.stop());
    addEventListener("pageshow", () => this.resume());
  }

  /** Makes a button download the picture in its format. A second press gives that up. @param {HTMLElement} button */
  #offer(button) {
    /** @type {AbortController | null} */
    let work = null;
    addEventListener("pagehide", () => work?.abort());
    onPress(button, async () => {
      const [view, state, { format }, { width, height }] = [this.#view, this.#state, button.dataset, this.#canvas];
      if (work || !view || !state) return work?.abort();
      const { signal } = (work = new AbortController());
      button.setAttribute("aria-busy", "true");
      try {
        const request = { view: views.toWindow(view), ...this.#choices, width, height, format };
        saveFile(`${state.file.replace(/\.[^.]*$/, "")}.${format}`, await this.#backend.download(request, signal));
      } catch (error) {
        toast(signal.aborted ? "The download is cancelled." : error instanceof Refusal ? error.message : "frac has stopped.");
      }
      work = null;
      button.removeAttribute("aria-busy");
    });
  }
}

async function copyViewLine() {
  try {
    await navigator.clipboard.writeText(element("view-line").textContent ?? "");
    toast("Copied. Paste it over the script's view line.");
  } catch {
    getSelection()?.selectAllChildren(element("view-line"));
    toast("The line is selected. Copy it with Ctrl-C.");
  }
}
