import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { connect, edited, positionOf, textAt } from "./support.mjs";

const ENDLESS = "assert area(mandelbrot, tol = 1e-6) > 1.5065\n";
const messages = (diagnostics) => diagnostics.map(({ message }) => message.split("\n")[0]);

test("errors follow the unsaved text, with their help, at UTF-16 positions", async (t) => {
  const client = await connect(t);
  const text = 'let 𝑟 = 1\r\nprint "😀", 𝑟, dsik(𝑟)\r\nlet b = (1 +';
  const [unknown, open] = await client.open("untitled:1", text);
  assert.equal(textAt(text, unknown.range), "dsik");
  assert.match(unknown.message, /^unknown name `dsik`[^]*\nhelp: did you mean `disk`\?$/);
  assert.deepEqual([unknown.severity, open.range.start.line], [1, 2]);
  assert.deepEqual(await client.change("untitled:1", "disk", unknown.range), [open]);
  assert.deepEqual(await client.close("untitled:1"), []);
});

test("assertions run on save, and their errors last until the next edit", async (t) => {
  const client = await connect(t);
  const opened = await client.open("a.frac", "assert 1 + 1 == 3\nprint nothing");
  assert.deepEqual(messages(opened), ["unknown name `nothing`"]);
  const found = await client.save("a.frac");
  assert.deepEqual(messages(found), ["unknown name `nothing`", "the assertion is false"]);
  assert.match(found[1].message, /`1 \+ 1`: this is 2/);
  assert.deepEqual(await client.change("a.frac", "assert 1 + 1 == 4"), []);
});

test("a slow assertion ends with its budget, as a note", async (t) => {
  const client = await connect(t, {}, { assertionSeconds: 0.1 });
  await client.open("a.frac", "let a = 1\n" + ENDLESS);
  const note = (await client.save("a.frac")).at(-1);
  assert.deepEqual([note.severity, note.range.start.line], [3, 1]);
  assert.match(note.message, /takes too long/);
});

test("an edit cancels a slow assertion, which holds up nothing", async (t) => {
  const client = await connect(t, {}, { assertionSeconds: 1e6 });
  await client.open("a.frac", ENDLESS);
  client.save("a.frac");
  assert.match((await client.ask("hover", "a.frac", { position: { line: 0, character: 8 } })).contents.value, /area\(/);
  assert.deepEqual(messages(await client.change("a.frac", "print oops")), ["unknown name `oops`"]);
  if (process.platform !== "linux") return;
  const ticks = () => fs.readFileSync(`/proc/${client.server.pid}/stat`, "utf8").split(" ").slice(13, 15).join();
  for (let before; before !== (before = ticks());) await new Promise((resolve) => setTimeout(resolve, 300));
});

test("a slip is shown ahead of a slow check", async (t) => {
  const client = await connect(t);
  await client.open("a.frac", "");
  const slow = "let a = [floor(exp(k) * pi) for k in 1..9999 if sin(exp(k)) > 0]\n";
  assert.deepEqual(messages(await client.change("a.frac", slow + "print oops")), ["unknown name `oops`"]);
  assert.match((await client.next("a.frac"))[0].message, /too long|must be decided/);
});

test("after a burst of edits, the last word is on the last version", async (t) => {
  const client = await connect(t);
  await client.open("a.frac", "");
  client.published.setMaxListeners(0);
  const versions = [];
  const last = new Promise((resolve) =>
    client.published.on(
      client.uri("a.frac"),
      (params) => versions.push(params.version) && params.version === 51 && resolve(params),
    ),
  );
  for (let edit = 1; edit <= 50; edit++)
    client.change("a.frac", `let a = [k^2 for k in 1..${51 - edit}00]\nprint name${edit}`);
  assert.deepEqual(messages((await last).diagnostics), ["unknown name `name50`"]);
  await client.ask("documentSymbol", "a.frac");
  assert.deepEqual(
    versions,
    versions.toSorted((a, b) => a - b),
  );
});

test("a script sees the unsaved text of one that it uses, and then the disk again", async (t) => {
  const client = await connect(t, { "lib/shapes.frac": "let a = 1" });
  const text = 'use "lib/shapes.frac"\nprint a';
  assert.deepEqual(await client.open("main.frac", text), []);
  let next = client.next("main.frac");
  await client.open("lib/shapes.frac", "\nlet a = oops");
  const [error] = await next;
  assert.equal(textAt(text, error.range), '"lib/shapes.frac"');
  assert.equal(error.relatedInformation[0].location.uri, client.uri("lib/shapes.frac"));
  next = client.next("main.frac");
  await client.close("lib/shapes.frac");
  assert.deepEqual(await next, []);

  fs.writeFileSync(path.join(client.folder, "lib/shapes.frac"), "let b = 1");
  next = client.next("main.frac");
  client.connection.sendNotification("workspace/didChangeWatchedFiles", {
    changes: [{ uri: client.uri("lib/shapes.frac"), type: 2 }],
  });
  assert.deepEqual(messages(await next), ["unknown name `a`"]);
});

test("hover gives a built-in's text, or a name's kind and proved value, and keeps comments plain", async (t) => {
  const client = await connect(t);
  const text =
    "# ![a](b) <i>\nlet third = sum(1 / 4^k for k in 1..inf)\nlet slow = area(mandelbrot, tol = 1e-6)\nshow disk(third, ";
  await client.open("a.frac", text);
  const hover = async (word) =>
    (await client.ask("hover", "a.frac", { position: positionOf(text, word) }))?.contents.value;
  assert.match(await hover("disk"), /^```frac\ndisk\(r\)\n```\n\n\w/);
  assert.match(await hover("third,"), /a number\n\n```frac\n= 1\/3\n```\n\n\\!\\\[a\\\]\\\(b\\\) \\<i\\>$/);
  assert.match(await hover("slow"), /a number/);
  assert.equal(await hover("<i>"), undefined);
});

test("completion and signatures work in an unfinished statement", async (t) => {
  const client = await connect(t, { "parts/leaf.frac": "" });
  const text = 'let 𝑓old(u, v) = u\nuse "parts/"\nshow box(𝑓old(1, 𝑓o';
  await client.open("a.frac", text);
  const position = { line: 2, character: text.split("\n")[2].length };
  const { items } = await client.ask("completion", "a.frac", { position });
  const own = items.find(({ label }) => label === "𝑓old");
  assert.deepEqual([own.detail, textAt(text, own.textEdit.range)], ["𝑓old(u, v)", "𝑓o"]);
  assert.match(items.find(({ label }) => label === "disk").documentation.value, /radius/);

  const { signatures, activeSignature, activeParameter } = await client.ask("signatureHelp", "a.frac", { position });
  const { label, parameters } = signatures[activeSignature];
  assert.equal(label.slice(...parameters[activeParameter].label), "v");

  const paths = await client.ask("completion", "a.frac", { position: { line: 1, character: 11 } });
  assert.match(edited(text, [paths.items[0].textEdit]), /\nuse "parts\/leaf.frac"\n/);
});

test("definition, references and rename reach through `use`, into files that are not open", async (t) => {
  const files = {
    "lib/base.frac": "\ufeff# 😀\nlet 𝑎 = 1; let size = 𝑎\nlet twice = 2 * size",
    "lib/more.frac": 'use "base.frac"\nlet f(size) = size',
    "deep/other.frac": 'use "../lib/base.frac"\nprint size\nlet size = 3\nprint size',
    "unrelated.frac": "let size = 1 # of no use",
  };
  const client = await connect(t, files);
  files["main.frac"] = 'use "lib/more.frac"\nshow disk(size) # size';
  await client.open("main.frac", files["main.frac"]);
  const position = positionOf(files["main.frac"], "size");
  const definition = await client.ask("definition", "main.frac", { position });
  assert.deepEqual([definition.uri, definition.range.start], [client.uri("lib/base.frac"), { line: 1, character: 16 }]);
  assert.equal(
    (await client.ask("references", "main.frac", { position, context: { includeDeclaration: false } })).length,
    3,
  );

  assert.equal(textAt(files["main.frac"], await client.ask("prepareRename", "main.frac", { position })), "size");
  const { changes } = await client.ask("rename", "main.frac", { position, newName: "r" });
  const renamed = Object.keys(files).filter((name) => changes[client.uri(name)]);
  assert.deepEqual(
    renamed.map((name) => edited(files[name], changes[client.uri(name)])),
    [
      "\ufeff# 😀\nlet 𝑎 = 1; let r = 𝑎\nlet twice = 2 * r",
      'use "../lib/base.frac"\nprint r\nlet size = 3\nprint size',
      'use "lib/more.frac"\nshow disk(r) # size',
    ],
  );
  await assert.rejects(client.ask("rename", "main.frac", { position, newName: "twice" }), /would change the meaning/);
  await assert.rejects(
    client.ask("rename", "main.frac", { position: positionOf(files["main.frac"], "disk"), newName: "d" }),
    /only a name/,
  );
});

test("symbols, colours and formatting", async (t) => {
  const client = await connect(t);
  const text = 'ifs  s { a=scale(1/2) }\nshow s with color="teal"';
  await client.open("a.frac", text);
  const [symbol] = await client.ask("documentSymbol", "a.frac");
  assert.deepEqual(
    [textAt(text, symbol.selectionRange), textAt(text, symbol.children[0].range)],
    ["s", "a=scale(1/2)"],
  );

  const [{ range, color }] = await client.ask("documentColor", "a.frac");
  assert.deepEqual(color, { red: 0, green: 128 / 255, blue: 128 / 255, alpha: 1 });
  const [spelling] = await client.ask("colorPresentation", "a.frac", { range, color: { ...color, red: 1 } });
  assert.match(edited(text, [spelling.textEdit]), /color="#ff8080"$/);

  const format = () => client.ask("formatting", "a.frac", { options: { tabSize: 4, insertSpaces: true } });
  assert.equal(edited(text, await format()), 'ifs s { a = scale(1/2) }\nshow s with color = "teal"\n');
  await client.change("a.frac", "let  a = (");
  assert.deepEqual(await format(), []);
});

test("wrong messages get errors, and the server goes on until it is told to exit", async (t) => {
  const client = await connect(t);
  await client.open("a.frac", "print pi");
  client.server.stdin.write("Content-Length: 5\r\n\r\n{oops");
  await assert.rejects(client.ask("unheardOf", "a.frac"), { code: -32601 });
  await assert.rejects(client.ask("hover", "a.frac", { position: { line: -1 } }), { code: -32602 });
  assert.equal(await client.ask("hover", "closed.frac", { position: { line: 0, character: 0 } }), null);
  assert.ok(await client.ask("hover", "a.frac", { position: { line: 99, character: 99 } }));
  assert.equal(await client.connection.sendRequest("shutdown"), null);
  client.connection.sendNotification("exit");
  assert.deepEqual(await once(client.server, "exit"), [0, null]);
});

test("the server ends with its editor", async (t) => {
  const client = await connect(t, {}, { assertionSeconds: 1e6 });
  await client.open("a.frac", ENDLESS);
  client.save("a.frac");
  await client.ask("documentSymbol", "a.frac");
  client.server.stdin.end();
  assert.deepEqual(await once(client.server, "exit"), [1, null]);
});
