// Serves the playground in SITE as the plainest file server would: under a sub-path, and with no special header.

import { once } from "node:events";
import fs from "node:fs/promises";
import http from "node:http";
import path from "node:path";
import { gzipSync } from "node:zlib";

/** @import { AddressInfo } from "node:net" */

const PREFIX = "/some/class/";
/** @type {Record<string, string>} */
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };

export const folder = process.env.SITE ?? "site";
/** Each file that has been asked for. @type {Map<string, Buffer>} */
const served = new Map();

const server = http.createServer(async (request, response) => {
  const { pathname } = new URL(request.url ?? "", "http://localhost");
  const name = pathname.slice(PREFIX.length) || "index.html";
  const bytes = pathname.startsWith(PREFIX) && (await fs.readFile(path.join(folder, name)).catch(() => null));
  if (bytes) served.set(name, bytes);
  response.writeHead(bytes ? 200 : 404, { "Content-Type": TYPES[path.extname(name)] ?? "application/octet-stream" }).end(bytes || "");
});
await once(server.listen(0, "127.0.0.1").unref(), "listening");

export const url = `http://127.0.0.1:${/** @type {AddressInfo} */ (server.address()).port}${PREFIX}`;

/** The compressed size of what has been asked for, but for the editor, which the first picture does not wait for. */
export function firstBytes() {
  const needed = [...served].filter(([name]) => !name.startsWith("frac/editor-"));
  return needed.reduce((sum, [, bytes]) => sum + Math.min(bytes.length, gzipSync(bytes).length), 0);
}

/** The URL of the site's file whose name starts so. @param {string} start */
export async function asset(start) {
  return `${url}frac/${(await fs.readdir(path.join(folder, "frac"))).find((name) => name.startsWith(`${start}-`))}`;
}
