// A client for `frac lsp`, on the protocol library that VS Code uses. FRAC names the command.

import { spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { createProtocolConnection } from "vscode-languageserver-protocol/node";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
export const FRAC = process.env.FRAC ?? path.join(ROOT, "target/debug/frac");

export function examples() {
  const names = fs.readdirSync(path.join(ROOT, "examples")).filter((name) => name.endsWith(".frac"));
  return names.map((name) => ({ name, text: fs.readFileSync(path.join(ROOT, "examples", name), "utf8") }));
}

/** A folder with these files, until the test ends. Its name needs escapes in a URI. */
export function folderWith(test, files) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "frac é #"));
  test.after(() => fs.rmSync(folder, { recursive: true }));
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), text);
  }
  return folder;
}

/** The position of the first `word` in `text`. JavaScript counts in UTF-16, as the protocol does. */
export function positionOf(text, word) {
  const lines = text.slice(0, text.indexOf(word)).split(/\r\n|\r|\n/);
  return { line: lines.length - 1, character: lines.at(-1).length };
}

function offsetOf(text, { line, character }) {
  return (
    text
      .split(/(?<=\n)/)
      .slice(0, line)
      .join("").length + character
  );
}

export function textAt(text, range) {
  return text.slice(offsetOf(text, range.start), offsetOf(text, range.end));
}

export function edited(text, edits) {
  const apply = (new_, { range, newText }) =>
    new_.slice(0, offsetOf(text, range.start)) + newText + new_.slice(offsetOf(text, range.end));
  return edits.toSorted((a, b) => offsetOf(text, b.range.start) - offsetOf(text, a.range.start)).reduce(apply, text);
}

export async function connect(test, files = {}, initializationOptions = {}) {
  const folder = folderWith(test, files);
  const server = spawn(FRAC, ["lsp", "--stdio"], { stdio: ["pipe", "pipe", "ignore"] });
  const connection = createProtocolConnection(server.stdout, server.stdin);
  test.after(() => (connection.dispose(), server.kill()));
  const [published, versions] = [new EventEmitter(), {}];
  connection.onNotification("textDocument/publishDiagnostics", (params) => published.emit(params.uri, params));
  connection.listen();
  const uri = (name) => (name.includes(":") ? name : pathToFileURL(path.join(folder, name)).href);
  const rootUri = pathToFileURL(folder).href;
  const { capabilities } = await connection.sendRequest("initialize", {
    rootUri,
    capabilities: {},
    initializationOptions,
  });
  await connection.sendNotification("initialized", {});

  /** The next diagnostics of a document. */
  const next = async (name) => (await once(published, uri(name)))[0].diagnostics;
  const tell = (method, name, document = {}, others = {}) => {
    const diagnostics = next(name);
    connection.sendNotification(`textDocument/${method}`, { textDocument: { uri: uri(name), ...document }, ...others });
    return diagnostics;
  };
  return {
    server,
    connection,
    capabilities,
    folder,
    published,
    uri,
    next,
    open: (name, text) => tell("didOpen", name, { languageId: "frac", version: (versions[name] = 1), text }),
    change: (name, text, range) =>
      tell("didChange", name, { version: ++versions[name] }, { contentChanges: [{ text, range }] }),
    save: (name) => tell("didSave", name),
    close: (name) => tell("didClose", name),
    ask: (method, name, params = {}) =>
      connection.sendRequest(`textDocument/${method}`, { textDocument: { uri: uri(name) }, ...params }),
  };
}
