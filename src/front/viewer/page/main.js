// The live viewer. The page owns the view and the sliders; frac owns the script, and draws the frames asked of it.
// Text from a script only ever reaches the page through `textContent`.

import { listen } from "./gestures.js";
import { Painter } from "./painter.js";
import { Refusal, nextState } from "./server.js";
import { Sliders } from "./sliders.js";
import { aspect, coordinates, magnitude, orbited, panned, readView, statement, zoomed } from "./view.js";

/** @import { Frame, SentView, State } from "./server.js" */
/** @import { Place, View } from "./view.js" */

/** The longest side of a frame that frac will draw. */
const LONGEST_SIDE = 4096;
/** A view whose true aspect would leave a side shorter than this is stretched over the stage. */
const SHORTEST_SIDE = 24;

/** @param {string} id */
function element(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

const canvas = /** @type {HTMLCanvasElement} */ (element("picture"));
const style = /** @type {HTMLSelectElement} */ (element("style"));
const sliders = new Sliders(element("parameters"), redraw);
const painter = new Painter(canvas, { busy: () => showStatus("drawing"), drew, failed });

/** @type {State | null} */
let state = null;
/** The view that the script asks for. @type {View | null} */
let home = null;
/** The view that the user has moved to. @type {View | null} */
let moved = null;
let lastWrittenView = "";
/** @type {Place | null} */
let cursor = null;

/** Follows the script for as long as the page is open, also when frac is stopped and started again. */
async function follow() {
  for (let known = 0; ; ) {
    try {
      const next = await nextState(known);
      if (next.version !== known) adopt(next);
      known = next.version;
    } catch (error) {
      known = 0;
      failed(error);
      await new Promise((resolve) => setTimeout(resolve, 1000));
    }
  }
}

/** @param {State} next */
function adopt(next) {
  // Editing the view line moves the picture. Other edits leave it where the user has put it.
  if (next.view && writtenView(next.view) !== lastWrittenView) [moved, lastWrittenView] = [null, writtenView(next.view)];
  state = next;
  home = next.view && readView(next.view);
  moved &&= home && { ...moved, turn: home.turn };
  document.title = `${next.file} · frac`;
  element("file").textContent = next.file;
  element("parameters-section").hidden = next.parameters.length === 0;
  sliders.update(next.parameters);
  showOutput(next.output);
  showError(next.error);
  showStatus(next.error ? "error" : "ready");
  redraw();
}

/** What the script itself says of its view. @param {SentView} view */
function writtenView({ ranges, from, fitted, turn }) {
  return JSON.stringify([fitted ? ranges.length : ranges, from, turn?.angle]);
}

function redraw() {
  const view = moved ?? home;
  canvas.hidden = !view;
  element("empty").hidden = Boolean(view || !state || state.error);
  element("reset-view").hidden = !moved;
  element("reset-parameters").hidden = Object.keys(sliders.values).length === 0;
  element("view-line").textContent = view && state ? statement(view, state.deepestZoom) : "";
  element("hint").textContent = `Drag to ${view?.from ? "turn" : "move"}. Scroll or double-click to zoom.`;
  element("copy").toggleAttribute("disabled", !view);
  element("download").toggleAttribute("disabled", true);
  element("proof-section").hidden ||= !view;
  if (home) fitCanvas(home);
  painter.show(state && view && { goodVersion: state.goodVersion, view, parameters: sliders.values, style: style.value });
  showCursor();
}

/** Makes the canvas as large as the stage allows, in the view's proportions. @param {View} view */
function fitCanvas(view) {
  const room = [element("stage").clientWidth, element("stage").clientHeight];
  const width = Math.min(room[0], room[1] / aspect(view));
  const fitted = [width, width * aspect(view)];
  const size = (view.from || !(Math.min(...fitted) >= SHORTEST_SIDE) ? room : fitted).map(Math.round);
  const density = Math.min(devicePixelRatio, LONGEST_SIDE / Math.max(...size));
  const pixels = size.map((side) => Math.max(1, Math.round(side * density)));
  [canvas.style.width, canvas.style.height] = size.map((side) => `${side}px`);
  if (canvas.width !== pixels[0] || canvas.height !== pixels[1]) [canvas.width, canvas.height] = pixels;
}

/** @param {(view: View) => View} change */
function move(change) {
  const view = moved ?? home;
  if (!view || !state) return;
  const next = change(view);
  if (Math.abs(magnitude(next)) >= state.deepestZoom) return showStatus("zoom limit");
  moved = next;
  redraw();
}

function resetView() {
  moved = null;
  redraw();
}

/** @param {Frame} frame @param {number} milliseconds */
function drew({ facts }, milliseconds) {
  // A view that depends on a `param` follows its slider. One that frac chose holds still, so that the change shows.
  if (home && !facts.view.fitted && JSON.stringify(readView(facts.view)) !== JSON.stringify(home)) {
    home = readView(facts.view);
    moved &&= { ...moved, turn: home.turn };
    return redraw();
  }
  showError(state?.error ?? null);
  showStatus(state?.error ? "last good picture" : `drawn in ${Math.round(milliseconds)} ms`);
  showOutput(facts.output);
  const cell = (/** @type {string} */ tag, /** @type {string} */ textContent) =>
    Object.assign(document.createElement(tag), { textContent });
  const counts = Object.entries(facts.certified ? facts.pixels : {});
  element("pixels").replaceChildren(...counts.flatMap(([name, count]) => [cell("dt", name), cell("dd", count.toLocaleString("en"))]));
  const caveats = facts.assumptions.map((assumption) => `Assumes ${assumption}`);
  if (facts.undecided > 0) {
    const share = facts.undecided < 0.001 ? "Under 0.1" : (100 * facts.undecided).toFixed(1);
    caveats.unshift(`${share}% of the picture is undecided, and hatched in grey. Zooming in may decide it.`);
  }
  if (!facts.certified) caveats.unshift("Not certified: a layer is drawn by sampling.");
  element("caveats").textContent = caveats.join("\n");
  element("proof-section").hidden = false;
  element("download").toggleAttribute("disabled", false);
  showCursor();
}

/** @param {unknown} error */
function failed(error) {
  if (!(error instanceof Refusal)) return showStatus("frac has stopped");
  showError(state?.error ?? error.message);
  showStatus("error");
}

/** @param {string} text */
function showStatus(text) {
  element("status").textContent = text;
  element("status").classList.toggle("fault", !/^(draw|ready)/.test(text));
}

/** @param {string | null} text */
function showError(text) {
  element("error").textContent = text;
  element("error").hidden = !text;
}

/** @param {string} text */
function showOutput(text) {
  element("output").textContent = text;
  element("output-section").hidden = !text;
}

function showCursor() {
  const view = moved ?? home;
  const [x, y] = cursor && view && !view.from ? coordinates(view, cursor).map(shorten) : [];
  element("position").textContent = x ? `x = ${x}${x.length > 24 ? "\n" : "  "}y = ${y}` : "";
  element("class").textContent = cursor ? painter.classAt(cursor) : "";
}

/** Leaves out the middle of a very long number. The view line has it whole. @param {unknown} number */
function shorten(number) {
  const text = `${number}`;
  return text.length > 70 ? `${text.slice(0, 24)}…(${text.length - 48} digits)…${text.slice(-24)}` : text;
}

async function copyView() {
  const [button, line] = [element("copy"), element("view-line")];
  try {
    await navigator.clipboard.writeText(line.textContent ?? "");
    button.textContent = "Copied";
  } catch {
    getSelection()?.selectAllChildren(line);
    button.textContent = "Press Ctrl-C";
  }
  setTimeout(() => (button.textContent = "Copy view line"), 1500);
}

function download() {
  canvas.toBlob((png) => {
    if (!png || !state) return;
    const href = URL.createObjectURL(png);
    Object.assign(document.createElement("a"), { href, download: `${state.file.replace(/\.[^.]*$/, "")}.png` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
}

listen(canvas, {
  drag: (by) => move((view) => (view.from ? orbited : panned)(view, by)),
  zoom: (factor, about) => move((view) => zoomed(view, factor, about)),
  hover(place) {
    cursor = place;
    showCursor();
  },
  reset: resetView,
});
style.addEventListener("change", redraw);
element("reset-view").addEventListener("click", resetView);
element("reset-parameters").addEventListener("click", () => sliders.reset());
element("copy").addEventListener("click", copyView);
element("download").addEventListener("click", download);
new ResizeObserver(redraw).observe(element("stage"));
void follow();
