// A worker: frac's engine, doing one job at a time for a `Helper`.

import { Engine, initSync } from "#engine";

/** @import { Analysis } from "#engine" */
/** @import { Job, Source } from "./helper.js" */

/** The least milliseconds between two looks at the leash. */
const LOOK = 50;

/** @type {Engine} */
let engine;
/** The id of the source that pictures come from. */
let drawn = 0;
/** @type {{ id: number, analysis: Analysis } | null} */
let analysed = null;
/** The job under way goes on while this URL can be read. */
let leash = "";
let nextLook = 0;
let isLoose = false;
/** Where a host's policy forbids reading such URLs, work can only be stopped by ending the worker. */
let canLook = false;

// A busy worker gets no messages, and memory can be shared only with special headers. But it sees a URL be revoked.
/** @param {string} url */
function canRead(url) {
  try {
    const request = new XMLHttpRequest();
    request.open("GET", url, false);
    request.send();
    return true;
  } catch {
    return false;
  }
}

// What `web/engine` imports.
Object.assign(self, {
  host: {
    send: (/** @type {Uint8Array<ArrayBuffer>} */ part) => postMessage({ part }, { transfer: [part.buffer] }),
    isStopped() {
      const now = performance.now();
      if (isLoose || !canLook || now < nextLook) return isLoose;
      isLoose = !canRead(leash);
      nextLook = now + Math.max(LOOK, 30 * (performance.now() - now));
      return isLoose;
    },
  },
});

/** @param {Source} source */
function giveFiles({ files }) {
  engine.clearFiles();
  for (const [name, bytes] of files) engine.addFile(name, bytes);
}

/** @param {Source} source */
function run(source) {
  giveFiles(source);
  const json = engine.run(source.name, source.text);
  drawn = source.id;
  return JSON.parse(json);
}

/** @param {Source} source */
function analysis(source) {
  if (analysed?.id !== source.id) {
    analysed?.analysis.free();
    giveFiles(source);
    analysed = { id: source.id, analysis: engine.analyse(source.name, source.text) };
  }
  return analysed.analysis;
}

/** @param {Job} job */
function answer(job) {
  switch (job.kind) {
    case "start":
      initSync({ module: job.module });
      engine = new Engine();
      return (canLook = canRead(leash));
    case "run":
      return run(job.source);
    case "frame":
    case "download":
      if (drawn !== job.source.id) run(job.source);
      return engine[job.kind](JSON.stringify(job.request));
    case "open":
      return JSON.parse(Engine.open(job.name, job.bytes, job.entry));
    default:
      return JSON.parse(analysis(job.source)[job.kind](job.offset));
  }
}

onmessage = (/** @type {MessageEvent<{ job: Job, leash: string }>} */ { data }) => {
  [leash, isLoose, nextLook] = [data.leash, false, performance.now() + LOOK];
  try {
    postMessage({ answer: answer(data.job) });
  } catch (error) {
    // frac's own errors are text. After any other, its memory cannot be trusted.
    postMessage(typeof error === "string" ? { refusal: error } : { crash: `${error}` });
  }
};
