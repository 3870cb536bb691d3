// What the page says about the picture.

import { element, make, showText } from "./dom.js";

/** @import { Facts } from "./backend.js" */
/** @import { Rational } from "./rational.js" */
/** @typedef {"running" | "drawing" | "ready" | "fault"} Activity */

const CLASSES = ["inside", "hit", "unknown", "outside"];

/** @param {Activity} activity @param {string} text @param {number} [percent] How far the work has come, if that is known. */
export function showStatus(activity, text, percent) {
  document.body.dataset.activity = activity;
  showText("status", text);
  if (percent === undefined) element("progress").removeAttribute("value");
  else element("progress").setAttribute("value", `${percent}`);
}

/** @param {string} text */
export function showOutput(text) {
  showText("output", text);
  element("output-section").hidden = !text;
}

/** @param {Facts | null} facts Null while the picture is not finished. */
export function showFacts(facts) {
  const count = (/** @type {string} */ name) => (facts?.certified ? facts.pixels[name].toLocaleString("en") : "–");
  element("pixels").replaceChildren(
    ...CLASSES.flatMap((name) => [make("dt", { className: name }, name), make("dd", {}, count(name))]),
  );
  const caveats = facts?.assumptions.map((assumption) => `Assumes ${assumption}`) ?? [];
  if (facts && facts.undecided > 0) {
    const share = facts.undecided < 0.001 ? "Under 0.1" : (100 * facts.undecided).toFixed(1);
    caveats.unshift(`${share}% of the picture is undecided, and hatched in grey. Zooming in may decide it.`);
  }
  if (facts && !facts.certified) caveats.unshift("Not certified: a layer is drawn by sampling.");
  showText("caveats", caveats.join("\n"));
}

/** @param {Rational[]} point Its coordinates, if they are known. @param {number | null} grey Its class, as in a mask. */
export function showCursor(point, grey) {
  const name = grey === null ? "" : (CLASSES[grey / 85] ?? "not certified");
  showText("class", name);
  element("class").className = name;
  const parts = point.map((number, axis) => `${"xyz"[axis]} = ${shorten(`${number}`)}`);
  element("position").textContent = parts.join(parts[0]?.length > 24 ? "\n" : "  ");
}

/** Leaves out the middle of a very long number. The view line has it whole. @param {string} text */
function shorten(text) {
  return text.length > 70 ? `${text.slice(0, 24)}…(${text.length - 48} digits)…${text.slice(-24)}` : text;
}
