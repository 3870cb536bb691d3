// A slider and a text box for each `param`.

import { Rational } from "./rational.js";

/** @import { Parameter } from "./server.js" */

export class Sliders {
  /** The values that differ from the script's. @type {Map<string, string>} */
  #moved = new Map();
  /** @type {Parameter[]} */
  #parameters = [];
  #container;
  #changed;

  /** @param {HTMLElement} container @param {() => void} changed */
  constructor(container, changed) {
    this.#container = container;
    this.#changed = changed;
  }

  get values() {
    return Object.fromEntries(this.#moved);
  }

  /** Follows a new run of the script. A slider stays where it is unless its `param` was edited. @param {Parameter[]} parameters */
  update(parameters) {
    if (JSON.stringify(parameters) === JSON.stringify(this.#parameters)) return;
    const current = new Set(parameters.map((parameter) => JSON.stringify(parameter)));
    for (const old of this.#parameters) {
      if (!current.has(JSON.stringify(old))) this.#moved.delete(old.name);
    }
    this.#parameters = parameters;
    this.#build();
  }

  reset() {
    this.#moved.clear();
    this.#build();
    this.#changed();
  }

  #build() {
    this.#container.replaceChildren(...this.#parameters.map((parameter) => this.#row(parameter)));
  }

  /** @param {Parameter} parameter */
  #row({ name, value, range }) {
    const initial = Rational.parse(value);
    const [low, high] = range ? range.map(Rational.parse) : guessRange(initial);
    // Whole numbers from end to end suggest a count, such as a depth; 0..1 and -1..1 do not.
    const isCount = [initial, low, high].every((end) => end.denominator === 1n) && high.minus(low).toNumber() > 2;
    const stepExponent = Math.floor(Math.log10(high.minus(low).toNumber() / 200 || 1));
    const step = isCount ? 1 : `1e${stepExponent}`;
    const shown = this.#moved.get(name) ?? `${initial}`;

    const label = Object.assign(document.createElement("span"), { textContent: name });
    const box = Object.assign(document.createElement("input"), { type: "text", value: shown, required: true });
    box.pattern = String.raw`\s*[+\-]?(\d+\.?\d*|\.\d+)([eE][+\-]?\d+)?(/\d+)?\s*`;
    box.ariaLabel = `${name}, exactly`;
    const slider = Object.assign(document.createElement("input"), { type: "range", name, ariaLabel: name });
    Object.assign(slider, { min: low.toNumber(), max: high.toNumber(), step, value: approximate(shown) });

    const move = (/** @type {string} */ text) => {
      this.#moved.set(name, text);
      this.#changed();
    };
    slider.addEventListener("input", () => move((box.value = slider.value)));
    box.addEventListener("change", () => {
      if (!box.checkValidity()) return;
      slider.value = `${approximate(box.value)}`;
      move(box.value.trim());
    });
    const row = Object.assign(document.createElement("div"), { className: "parameter" });
    row.append(label, box, slider);
    return row;
  }
}

/** From 0 to twice the value, for a `param` without a range. @param {Rational} value */
function guessRange(value) {
  if (value.numerator === 0n) return [new Rational(-1n), new Rational(1n)];
  const ends = [new Rational(0n), value.plus(value)];
  return value.numerator > 0n ? ends : ends.reverse();
}

/** @param {string} text A decimal or a fraction. */
function approximate(text) {
  const [numerator, denominator = 1] = text.split("/").map(Number);
  return numerator / denominator;
}
