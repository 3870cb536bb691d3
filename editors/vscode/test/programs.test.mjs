// How the extension runs frac.

import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";
import { buildSync } from "esbuild";

import { FRAC, ROOT, folderWith } from "./support.mjs";

const entryPoints = [path.join(ROOT, "editors/vscode/src/programs.ts")];
const [built] = buildSync({ entryPoints, format: "esm", write: false }).outputFiles;
const { Viewers, version } = await import(`data:text/javascript,${encodeURIComponent(built.text)}`);

test("each script gets one viewer, until it is closed", async (t) => {
  const folder = folderWith(t, { "-a b.frac": "show disk(1)" });
  const [viewers, file] = [new Viewers(), path.join(folder, "-a b.frac")];
  t.after(() => viewers.dispose());
  const address = await viewers.open(FRAC, folder, file);
  assert.match(await (await fetch(address)).text(), /<html/);
  assert.equal(await viewers.open(FRAC, folder, file), address);
  const before = viewers.open(FRAC, folder, file);
  viewers.close(file);
  const after = viewers.open(FRAC, folder, file);
  assert.notEqual(after, before);
  await after;
});

test("a missing script or command is explained", async (t) => {
  const folder = folderWith(t, {});
  await assert.rejects(new Viewers().open(FRAC, folder, "none.frac"), /there is no such file/);
  await assert.rejects(new Viewers().open(path.join(folder, "frac"), folder, "none.frac"), /frac\.path/);
  await assert.rejects(version(path.join(folder, "frac"), folder), /frac\.path/);
  assert.match(await version(FRAC, folder), /^frac \d/);
});
