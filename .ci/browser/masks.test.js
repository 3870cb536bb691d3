// The mask of every example in WebAssembly equals the native one, with the fused instruction and without it.

import assert from "node:assert/strict";
import fs from "node:fs/promises";
import path from "node:path";
import { test } from "node:test";
import { examples, startEngine } from "./engine.js";
import { browser, frac, scratch } from "./support.js";

const [width, height] = [96, 80];
const engines = { fused: await startEngine(browser, "fused"), plain: await startEngine(browser, "plain") };

for (const script of await examples(process.env.EXAMPLES?.split(" "))) {
  test(script.name, async () => {
    // With a picture beside it, the mask has the same margins for axes.
    const command = ["render", path.resolve("../../examples", script.name), "-o", "native.png", "--mask", "native.pgm"];
    const drawn = Object.values(engines).map((engine) => engine(script, { width, height, format: "pgm" }));
    const [masks] = await Promise.all([Promise.all(drawn), frac(...command, "--size", `${width}x${height}`)]);
    const native = await fs.readFile(path.join(scratch, "native.pgm"));
    const differences = masks.map(({ bytes }) => native.filter((grey, index) => grey !== bytes[index]).length);
    assert.deepEqual(differences, [0, 0], "pixels that differ, with the fused instruction and without");
  });
}
