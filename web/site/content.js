// Gathers the examples and the tutorial from the project's own files.

import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { marked } from "marked";

/** @import { Content, Example, Step } from "../page/content.js" */

const SIDE = 180;

/** @param {string} file From the project's root. */
export function read(file) {
  return fs.readFileSync(path.join("..", file), "utf8").replaceAll("\r\n", "\n");
}

/** @param {(name: string, bytes: Uint8Array) => string} publish Puts a file in the site, and gives its URL. @returns {Promise<Content>} */
export async function gather(publish) {
  const files = fs.readdirSync("../examples").sort();
  const headed = read("docs/gallery.md").split("\n## ").slice(1);
  const sections = [...headed.map((part) => part.split("\n")[0]), "Recent additions"].map((title) => ({ title, examples: /** @type {Example[]} */ ([]) }));
  for (const file of files.filter((name) => name.endsWith(".frac"))) {
    const [name, text] = [path.basename(file, ".frac"), read(`examples/${file}`)];
    const needed = files.filter((other) => text.includes(`"${other}"`)).map((other) => [other, read(`examples/${other}`)]);
    const stored = `../docs/pictures/gallery/${name}.png`;
    const picture = publish(`${name}.png`, fs.existsSync(stored) ? fs.readFileSync(stored) : await draw(text, needed));
    const about = (/^(#.*\n)*/.exec(text)?.[0] ?? "").replace(/^#\s*|\s*\n#?\s*/g, " ").trim().split(/(?<=\.) /)[0];
    const example = { name, about, text, picture, files: needed.map(([other, content]) => [other, Buffer.from(content).toString("base64url")]) };
    sections.at(headed.findIndex((part) => part.includes(`examples/${file})`)))?.examples.push(example);
  }
  return { sections: sections.filter(({ examples }) => examples.length > 0), steps: steps() };
}

/** Draws an example that has no picture in the manual yet. @param {string} text @param {string[][]} files */
async function draw(text, files) {
  Object.assign(globalThis, { host: { isStopped: () => false } });
  const { Engine, initSync } = await import(pathToFileURL("target/module/engine.js").href);
  initSync({ module: fs.readFileSync("target/module/plain.wasm") });
  const engine = new Engine();
  files.forEach(([name, content]) => engine.addFile(name, Buffer.from(content)));
  engine.run("example.frac", text);
  return engine.download(JSON.stringify({ width: SIDE, height: SIDE }));
}

/** Each section of the tutorial. Its code goes to the editor, and one without any keeps the code before it. @returns {Step[]} */
function steps() {
  let text = "";
  const code = /```frac\n(.*?)```/gs;
  return read("docs/tutorial.md").split(/\n## \d+\. /).slice(1).map((section) => {
    const [title, ...lines] = section.split("\n");
    text = [...section.matchAll(code)].map(([, block]) => block).join("\n") || text;
    // The live picture takes the place of the stored ones, and the other pages of the manual are not here.
    const prose = lines.join("\n").replace(code, "").replace(/!\[.*?\]\(.*?\)/g, "").replace(/\[(.*?)\]\(.*?\)/g, "$1");
    return { title, text, html: marked.parse(prose, { async: false }) };
  });
}
