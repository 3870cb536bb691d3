// The two questions that the page asks of frac.

/**
 * @typedef {object} SentView The view that a run of the script asks for.
 * @property {[string, string][]} ranges Exact, such as "1/3".
 * @property {number[] | null} from
 * @property {boolean} fitted Whether frac chose the ranges.
 * @property {number | null} freeAxis The axis along which the script gives no size.
 * @property {{ angle: number, cos: string, sin: string, centre: string[] } | null} turn The ranges are those before it.
 */
/** @typedef {{ name: string, value: string, range: [string, string] | null }} Parameter */
/**
 * @typedef {object} State
 * @property {number} version Counts the runs of the script.
 * @property {number} goodVersion The last run without an error, which the picture and the fields below come from.
 * @property {string} file
 * @property {string | null} error
 * @property {string} output
 * @property {Parameter[]} parameters
 * @property {SentView | null} view Null if the script shows nothing.
 * @property {number} deepestZoom A view is at least 10 to minus this power wide.
 */
/**
 * @typedef {object} Subject What a frame shows.
 * @property {number} goodVersion
 * @property {import("./view.js").View} view
 * @property {Record<string, string>} parameters
 * @property {string} style Empty for the script's own.
 */
/**
 * @typedef {object} Facts
 * @property {number} width
 * @property {number} height
 * @property {boolean} certified
 * @property {string[]} assumptions
 * @property {string} output
 * @property {SentView} view
 * @property {number} undecided The share of the picture that is hatched.
 * @property {Record<string, number>} pixels The number in each class.
 */
/**
 * @typedef {object} Frame
 * @property {Subject} subject
 * @property {Facts} facts
 * @property {ImageBitmap} image
 * @property {Uint8Array} classes A byte for each pixel, as in a mask.
 */

/** Tells this page from others. It outlasts a reload, so that the work from before that is stopped too. */
const page = Number((sessionStorage.page ??= Math.floor(Math.random() * 2 ** 40)));
let serial = Date.now();

/**
 * Waits until the script's version is no longer `known`.
 * @param {number} known @returns {Promise<State>}
 */
export async function nextState(known) {
  return (await accepted(await fetch(`state?known=${known}`))).json();
}

/**
 * Has a picture drawn. frac stops work on any that this page asked for before.
 * @param {Subject} subject @param {number[]} size @param {boolean} coarse @param {AbortSignal} signal
 * @returns {Promise<Frame>}
 */
export async function drawFrame(subject, [width, height], coarse, signal) {
  const { ranges, from } = subject.view;
  const body = JSON.stringify({ ...subject, view: { ranges, from }, width, height, coarse, page, serial: ++serial });
  const headers = { "Content-Type": "application/json" };
  const response = await accepted(await fetch("frame", { method: "POST", headers, body, signal }));
  // A line of JSON, then four bytes of colour for each pixel, then one of class.
  const bytes = new Uint8Array(await response.arrayBuffer());
  const start = bytes.indexOf(10) + 1;
  /** @type {Facts} */
  const facts = JSON.parse(new TextDecoder().decode(bytes.subarray(0, start)));
  const colors = new Uint8ClampedArray(bytes.buffer, start, 4 * facts.width * facts.height);
  const image = await createImageBitmap(new ImageData(colors, facts.width));
  return { subject, facts, image, classes: bytes.subarray(start + colors.length) };
}

/** frac's reason for not doing what was asked. */
export class Refusal extends Error {}

/** @param {Response} response */
async function accepted(response) {
  if (!response.ok) throw new Refusal(await response.text());
  return response;
}
