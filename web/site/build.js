// Writes the site: index.html, and beside it the folder frac/. Usage: node site/build.js FOLDER, from web/.
// Each name in that folder has a hash of its content, so no cache can mix two builds.

import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { promisify } from "node:util";
import zlib from "node:zlib";
import esbuild from "esbuild";
import { gather, read } from "./content.js";

const site = process.argv[2];
const assets = path.join(site, "frac");

/** Puts a file in the site, and gives its URL. @param {string} file @param {Uint8Array | string} bytes */
function publish(file, bytes) {
  const { name, ext } = path.parse(file);
  const hashed = `${name}-${createHash("sha256").update(bytes).digest("hex").slice(0, 8)}${ext}`;
  fs.writeFileSync(path.join(assets, hashed), bytes);
  return `frac/${hashed}`;
}

/** Bundles a file of the page, and gives its URL. @param {string} file @param {esbuild.BuildOptions} options */
async function bundle(file, options = {}) {
  const { metafile } = await esbuild.build({
    entryPoints: [file],
    outdir: assets,
    entryNames: "[name]-[hash]",
    bundle: true,
    minify: true,
    metafile: true,
    loader: { ".bin": "file", ".data": "file", ".svg": "file", ".frac": "text" },
    ...options,
  });
  const [output] = Object.entries(metafile?.outputs ?? {}).find(([, { entryPoint }]) => entryPoint === file) ?? [""];
  return `frac/${path.basename(output)}`;
}

/** Packs a module, unless that was done before: it takes half a minute. @param {string} name */
async function compress(name) {
  const [module, file] = [fs.readFileSync(`target/module/${name}.wasm`), `target/module/${name}.bin`];
  const isQuick = process.env.FRAC_WEB_PROFILE === "quick";
  if (fs.existsSync(file) && zlib.brotliDecompressSync(fs.readFileSync(file)).equals(module)) return;
  const params = { [zlib.constants.BROTLI_PARAM_QUALITY]: isQuick ? 2 : 11, [zlib.constants.BROTLI_PARAM_LGWIN]: 24 };
  fs.writeFileSync(file, await promisify(zlib.brotliCompress)(module, { params }));
}

/** A list of words in frac's lexer. @param {string} name */
function words(name) {
  const list = new RegExp(`const ${name}: .*?=\\s*\\[(.*?)\\];`, "s").exec(read("src/syntax/tokens.rs"))?.[1].match(/\w+/g);
  if (!list) throw new Error(`src/syntax/tokens.rs has no list ${name}`);
  return list;
}

/** The viewer's page, with the playground's parts. @param {Record<string, string>} urls For the files that it names. */
function page(urls) {
  let html = read("src/front/viewer/page/index.html");
  for (const [, slot, part] of read("web/page/parts.html").matchAll(/(<!-- \w+ -->)\n(.*?)(?=<!--|$)/gs)) {
    if (!html.includes(slot)) throw new Error(`the viewer's page has no ${slot}`);
    html = html.replace(slot, () => part.trim());
  }
  return Object.entries(urls).reduce((text, [name, url]) => text.replaceAll(`"${name}"`, `"${url}"`), html);
}

/** The licences of the packages in the bundle ask to go with it. */
function licences() {
  const { packages } = JSON.parse(read("web/package-lock.json"));
  const bundled = Object.keys(packages).filter((folder) => folder && !packages[folder].dev);
  const licence = (/** @type {string} */ folder) => fs.readdirSync(folder).findLast((name) => name.startsWith("LICENSE"));
  const notice = (/** @type {string} */ folder) => `${folder.replace("node_modules/", "")}\n\n${read(`web/${folder}/${licence(folder)}`)}`;
  return [`frac\n\n${read("LICENSE-MIT")}`, ...bundled.map(notice)].join("\n\n");
}

// Only what an earlier build wrote is removed.
fs.mkdirSync(assets, { recursive: true });
for (const name of fs.readdirSync(assets).filter((file) => /-[\dA-Za-z]{8}\.(bin|css|data|js|png|svg)$/.test(file))) {
  if (fs.existsSync(path.join(site, "index.html"))) fs.rmSync(path.join(assets, name));
}
await Promise.all(["fused", "plain"].map(compress));
const decoder = fs.readFileSync("node_modules/brotli-dec-wasm/pkg/brotli_dec_wasm_bg.wasm");
fs.writeFileSync("target/module/decoder.bin", zlib.gzipSync(decoder, { level: 9 }));
fs.writeFileSync("target/module/content.data", JSON.stringify(await gather(publish)));
const define = {
  WORKER_URL: JSON.stringify(await bundle("page/worker.js")),
  WORDS: JSON.stringify({ reserved: words("RESERVED"), statements: words("STATEMENT_WORDS") }),
};
const urls = {
  "main.js": await bundle("page/main.js", { define, format: "esm", splitting: true }),
  "style.css": await bundle("page/style.css"),
  "icon.svg": publish("icon.svg", read("src/front/viewer/page/icon.svg")),
};
fs.writeFileSync(path.join(assets, "licences.txt"), licences());
fs.writeFileSync(path.join(site, "index.html"), page(urls));
console.log(`Wrote the playground to ${site}. To try it: python3 -m http.server --directory ${site}`);
