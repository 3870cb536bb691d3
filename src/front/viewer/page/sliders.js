// A slider and a text box for each `param`.

import { make } from "./dom.js";
import { Rational } from "./rational.js";

/** @import { Parameter } from "./backend.js" */

export class Sliders {
  /** The values that differ from the script's. @type {Map<string, string>} */
  #moved = new Map();
  /** Null until a script has run. @type {Parameter[] | null} */
  #parameters = null;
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

  get isMoved() {
    return this.#moved.size > 0;
  }

  /** Keeps these values for the next script. @param {Record<string, string>} values */
  restore(values) {
    [this.#moved, this.#parameters] = [new Map(Object.entries(values)), null];
  }

  /** Follows a new run of the script. A slider stays where it is unless its `param` was edited. @param {Parameter[]} parameters */
  update(parameters) {
    if (JSON.stringify(parameters) === JSON.stringify(this.#parameters)) return;
    const before = new Set((this.#parameters ?? parameters).map((parameter) => JSON.stringify(parameter)));
    const kept = new Set(parameters.filter((parameter) => before.has(JSON.stringify(parameter))).map(({ name }) => name));
    this.#moved = new Map([...this.#moved].filter(([name]) => kept.has(name)));
    this.#parameters = parameters;
    this.#build();
  }

  reset() {
    this.#moved.clear();
    this.#build();
    this.#changed();
  }

  #build() {
    const focused = this.#container.contains(document.activeElement) ? document.activeElement?.id : null;
    this.#container.replaceChildren(...(this.#parameters ?? []).map((parameter) => this.#row(parameter)));
    if (focused) document.getElementById(focused)?.focus();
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

    const reason = make("p", { id: `reason-${name}`, className: "reason", role: "alert" });
    const box = make("input", { id: `box-${name}`, type: "text", value: shown, autocomplete: "off", spellcheck: false });
    box.setAttribute("aria-describedby", reason.id);
    const slider = make("input", { id: `slider-${name}`, type: "range", name, ariaLabel: name });
    Object.assign(slider, { min: low.toNumber(), max: high.toNumber(), step, value: Rational.parse(shown).toNumber() });

    const take = () => {
      try {
        const number = Rational.parse(box.value);
        [slider.value, reason.textContent, box.ariaInvalid] = [`${number.toNumber()}`, "", "false"];
        this.#moved.set(name, `${number}`);
      } catch (error) {
        [reason.textContent, box.ariaInvalid] = [/** @type {Error} */ (error).message, "true"];
      }
      this.#changed();
    };
    slider.addEventListener("input", () => {
      box.value = slider.value;
      take();
    });
    box.addEventListener("change", take);
    return make("div", { className: "parameter" }, make("label", { htmlFor: box.id }, name), box, slider, reason);
  }
}

/** From 0 to twice the value, for a `param` without a range. @param {Rational} value */
function guessRange(value) {
  if (value.numerator === 0n) return [new Rational(-1n), new Rational(1n)];
  const ends = [new Rational(0n), value.plus(value)];
  return value.numerator > 0n ? ends : ends.reverse();
}
