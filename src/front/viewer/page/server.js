// The back end of `frac watch`. Closing a request stops the work on it.

import { Refusal } from "./backend.js";

/** @import { Backend, Request, State } from "./backend.js" */

/** @type {Backend} */
export const server = {
  // A browser opens only six connections to one server. So one tab waits for news, and tells the others.
  follow(adopt) {
    const channel = new BroadcastChannel("state");
    let hasHeard = false;
    const hear = (/** @type {State | null} */ state) => {
      hasHeard = true;
      adopt(state);
    };
    channel.onmessage = (event) => hear(event.data);
    void stateAfter(0).then((state) => hasHeard || hear(state));
    void navigator.locks.request("state", async () => {
      for (let known = 0; ; ) {
        const state = await stateAfter(known);
        if (state?.version !== known) {
          channel.postMessage(state);
          hear(state);
        }
        known = state?.version ?? 0;
        if (!state) await new Promise((resolve) => setTimeout(resolve, 1000));
      }
    });
  },

  async frame(request, take, signal) {
    const reader = (await post("frame", request, signal)).body?.getReader();
    for (let piece; (piece = (await reader?.read())?.value); ) take(piece);
  },

  download: async (request, signal) => (await post("download", request, signal)).blob(),
};

/**
 * Waits until the state's version is no longer `known`, or for a long while. Null if frac does not answer.
 * @param {number} known @returns {Promise<State & { version: number } | null>}
 */
function stateAfter(known) {
  return fetch(`state?known=${known}`)
    .then((response) => response.json())
    .catch(() => null);
}

/** @param {string} path @param {Request} request @param {AbortSignal} signal */
async function post(path, request, signal) {
  const headers = { "Content-Type": "application/json" };
  const response = await fetch(path, { method: "POST", headers, body: JSON.stringify(request), signal });
  if (!response.ok) throw new Refusal(await response.text());
  return response;
}
