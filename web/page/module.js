// Fetches and compiles the engine, once for all workers.

import startDecoder, { BrotliDecStream, BrotliStreamResultCode } from "brotli-dec-wasm/web";
import decoderUrl from "../target/module/decoder.bin";
import fusedUrl from "../target/module/fused.bin";
import plainUrl from "../target/module/plain.bin";

/** The most bytes that are unpacked at a time. */
const PIECE = 1 << 20;
// (func (export "f") (param f64 f64 f64) (result f64)), which is f64x2.relaxed_madd in one lane.
const PROBE = "AGFzbQEAAAABCAFgA3x8fAF8AwIBAAcFAQFmAAAKFgEUACAA/RQgAf0UIAL9FP2HAv0hAAs=";

/** Whether this browser has a relaxed multiply-add, and it rounds only once. One machine always does it the same way. */
async function isFused() {
  try {
    const { instance } = await WebAssembly.instantiate(Uint8Array.from(atob(PROBE), (byte) => byte.charCodeAt(0)));
    const multiplyAdd = /** @type {(a: number, b: number, c: number) => number} */ (instance.exports.f);
    return multiplyAdd(1 + 2 ** -30, 1 - 2 ** -30, -1) === -(2 ** -60);
  } catch {
    return false;
  }
}

/** @param {string} url */
async function download(url) {
  const response = await fetch(new URL(url, import.meta.url));
  if (!response.ok || !response.body) throw new Error(`the server answered ${response.status}`);
  return response.body;
}

/** @param {ReadableStream} bytes */
function asModule(bytes) {
  return new Response(bytes, { headers: { "Content-Type": "application/wasm" } });
}

/** Brotli makes the engine a third smaller than gzip does, but not every browser lets a page unpack it. */
async function brotli() {
  await startDecoder({ module_or_path: asModule((await download(decoderUrl)).pipeThrough(new DecompressionStream("gzip"))) });
  const decoder = new BrotliDecStream();
  return new TransformStream({
    transform(/** @type {Uint8Array} */ packed, controller) {
      for (let isFull = true; isFull; ) {
        const result = decoder.dec(packed, PIECE);
        controller.enqueue(result.buf);
        [packed, isFull] = [packed.subarray(result.input_offset), result.code === BrotliStreamResultCode.NeedsMoreOutput];
        result.free();
      }
    },
  });
}

/** The file is compressed already, so it is small from any server. `?plain` in the address forgoes the fused instruction. */
export async function compileEngine() {
  const url = location.search !== "?plain" && (await isFused()) ? fusedUrl : plainUrl;
  const [packed, unpacker] = await Promise.all([download(url), brotli()]);
  return WebAssembly.compileStreaming(asModule(packed.pipeThrough(unpacker)));
}
