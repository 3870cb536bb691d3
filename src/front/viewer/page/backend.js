// What the page asks of frac. `server.js` answers from `frac watch`, and the playground from WebAssembly.

/**
 * @typedef {object} Backend
 * @property {(adopt: (state: State | null) => void) => void} follow Tells of each new state, or null if frac is gone.
 * @property {(request: Request, take: (bytes: Uint8Array) => void, signal: AbortSignal) => Promise<void>} frame
 *   Has a picture drawn, whose messages come in pieces of any length.
 * @property {(request: Request, signal: AbortSignal) => Promise<Blob>} download
 */
/**
 * @typedef {object} State
 * @property {string} file
 * @property {boolean} isRunning
 * @property {string | null} error Of the last run.
 * @property {Run | null} run The last one without an error, which the picture comes from.
 * @property {number} goodVersion Tells that run from others.
 */
/**
 * @typedef {object} Run
 * @property {string} output
 * @property {Parameter[]} parameters
 * @property {SentView | null} view Null if the script shows nothing.
 * @property {string | null} notice
 * @property {number} deepestZoom A view is at least 10 to minus this power wide.
 */
/** @typedef {{ name: string, value: string, range: [string, string] | null }} Parameter */
/**
 * @typedef {object} SentView The view that a run of the script asks for.
 * @property {[string, string][]} ranges Exact, such as "1/3".
 * @property {number[] | null} from
 * @property {boolean} fitted Whether frac chose the ranges.
 * @property {number | null} freeAxis The axis along which the script gives no size.
 * @property {{ cos: string, sin: string, centre: string[] } | null} turn The ranges are those before it.
 * @property {boolean} hasAxes
 * @property {string[]} placing The script's options that place the window, as they are written.
 * @property {string[]} others Its other options.
 */
/** @typedef {{ ranges: string[][], from: number[] | null }} Window */
/**
 * @typedef {object} Request
 * @property {Window | null} view Null for the script's own.
 * @property {Record<string, string>} parameters
 * @property {string} style Empty for the script's own.
 * @property {number} width
 * @property {number} height
 * @property {boolean} [coarse]
 * @property {string} [format] The extension of a download.
 */
/**
 * @typedef {object} Message One part of a frame.
 * @property {number} bytes How many follow it.
 * @property {Run} [run] With the request's parameters.
 * @property {Progress} [progress]
 * @property {number} [rows] The bytes are four of colour for each pixel of these next rows, and then one of class.
 * @property {Facts} [facts] In 3D, the bytes are the points of the relief, as three floats each.
 * @property {string} [error]
 */
/** @typedef {{ task: string | null, percent: number }} Progress */
/**
 * @typedef {object} Facts
 * @property {boolean} certified
 * @property {string[]} assumptions
 * @property {number} undecided The share of the picture that is hatched.
 * @property {Record<string, number>} pixels The number in each class.
 * @property {{ size: number[], strides: number[][] }} [relief] As in `output/render/space/relief.rs`.
 */

/** frac's reason for not doing what was asked. */
export class Refusal extends Error {}

/**
 * Gives a function that takes the pieces of a frame, and hands on each whole message: a line of JSON, and its bytes.
 * @param {(message: Message, bytes: Uint8Array<ArrayBuffer>) => void} take
 */
export function messageReader(take) {
  const decoder = new TextDecoder();
  let line = "";
  /** @type {{ message: Message, bytes: Uint8Array<ArrayBuffer>, filled: number } | null} */
  let open = null;
  return (/** @type {Uint8Array} */ piece) => {
    while (piece.length > 0) {
      if (!open) {
        const end = piece.indexOf(10) + 1;
        line += decoder.decode(piece.subarray(0, end || piece.length), { stream: true });
        if (!end) return;
        const message = JSON.parse(line);
        [open, line, piece] = [{ message, bytes: new Uint8Array(message.bytes), filled: 0 }, "", piece.subarray(end)];
      }
      const part = piece.subarray(0, open.bytes.length - open.filled);
      open.bytes.set(part, open.filled);
      [open.filled, piece] = [open.filled + part.length, piece.subarray(part.length)];
      if (open.filled < open.bytes.length) return;
      take(open.message, open.bytes);
      open = null;
    }
  };
}
