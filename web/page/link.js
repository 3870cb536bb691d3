// Work in a link's fragment, which no server gets to see.

import { fromBase64, newWork, pack, toBase64, unpack } from "./work.js";

/** @import { Work } from "./work.js" */

/** A short link may unpack to a huge text. */
const MOST_BYTES = 16 << 20;

/** @param {Work} work */
export async function toFragment({ name, text, files, place }) {
  const packed = new Blob([pack({ name, text, files, place })]).stream().pipeThrough(new CompressionStream("deflate"));
  return `#share=${toBase64(new Uint8Array(await new Response(packed).arrayBuffer()))}`;
}

/** The work in a fragment, if it has any. It throws if that is damaged. @param {string} fragment @returns {Promise<Work | null>} */
export async function fromFragment(fragment) {
  const [, kind, rest] = /^#(script|share)=(.*)$/s.exec(fragment) ?? [];
  if (!kind) return null;
  return kind === "script" ? newWork("shared.frac", percentDecoded(rest)) : unpack(await inflated(fromBase64(rest)));
}

/** A `+`, a `&` and a stray `%` stand for themselves, since scripts are full of them. @param {string} text */
function percentDecoded(text) {
  const byte = (/** @type {string} */ digits) => parseInt(digits, 16);
  return text.replace(/(%[\da-f]{2})+/gi, (run) => new TextDecoder().decode(Uint8Array.from(run.slice(1).split("%"), byte)));
}

/** @param {Uint8Array<ArrayBuffer>} bytes */
function inflated(bytes) {
  let size = 0;
  const bounded = new TransformStream({
    transform(piece, controller) {
      if ((size += piece.length) > MOST_BYTES) throw new Error("it is too large");
      controller.enqueue(piece);
    },
  });
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")).pipeThrough(bounded)).text();
}
