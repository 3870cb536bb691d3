// The tutorial, a step at a time above the editor.

import { element, enable } from "#page/dom.js";
import { loadContent } from "./content.js";
import * as shelf from "./shelf.js";
import { newWork } from "./work.js";

/** The script of a step, as the user left it. @param {number} step */
export async function stepWork(step) {
  const { text } = (await loadContent()).steps[step];
  return shelf.all().find((work) => work.step === step) ?? { ...newWork(`step-${step + 1}.frac`, text), step };
}

/** @param {number | undefined} step */
export async function showStep(step) {
  const steps = step === undefined ? [] : (await loadContent()).steps;
  element("lesson").hidden = step === undefined || !steps[step];
  if (step === undefined || !steps[step]) return;
  element("lesson-title").textContent = `${step + 1}/${steps.length} · ${steps[step].title}`;
  // This is the project's own text, from the build.
  element("lesson-text").innerHTML = steps[step].html;
  element("lesson-text").scrollTop = 0;
  enable(element("lesson-back"), step > 0);
  enable(element("lesson-next"), step + 1 < steps.length);
}
