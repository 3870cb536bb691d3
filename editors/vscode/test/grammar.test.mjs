// The TextMate grammar, in the engine that VS Code uses.

import assert from "node:assert/strict";
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

import { ROOT, connect, examples } from "./support.mjs";

await oniguruma.loadWASM(fs.readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")));
const source = fs.readFileSync(new URL("../frac.tmLanguage.json", import.meta.url), "utf8");
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => JSON.parse(source),
});
const grammar = await registry.loadGrammar("source.frac");

/** Each token that is not blank, with its innermost scope. */
function tokens(text) {
  let stack = textmate.INITIAL;
  return text.split("\n").flatMap((content, line) => {
    const result = grammar.tokenizeLine(content, stack);
    stack = result.ruleStack;
    const token = ({ startIndex, endIndex, scopes }) => ({
      text: content.slice(startIndex, endIndex),
      scope: scopes.at(-1).replace(/\.frac$/, ""),
      depth: scopes.length,
      at: `${line}:${startIndex}`,
    });
    return result.tokens.map(token).filter(({ text }) => text.trim());
  });
}

test("in every example, each token has a scope, and the definitions are those that the server finds", async (t) => {
  const client = await connect(t);
  assert.ok(examples().length > 50);
  for (const { name, text } of examples()) {
    const found = tokens(`${text}\nend`);
    assert.deepEqual(
      found.filter(({ scope }) => /^(source|meta|invalid)/.test(scope)),
      [],
      name,
    );
    assert.equal(found.at(-1).depth, 2, `${name} leaves a block open`);

    await client.open(name, text);
    const at = ({ line, character }) => `${line}:${character}`;
    const symbols = (await client.ask("documentSymbol", name)).filter(({ range, selectionRange }) => {
      const head = text.split("\n")[range.start.line].slice(range.start.character, selectionRange.start.character);
      return !head.includes("(");
    });
    const definitions = found.filter(({ scope }) => /^entity|definition$/.test(scope));
    assert.deepEqual(
      definitions.map(({ at }) => at),
      symbols.map(({ selectionRange }) => at(selectionRange.start)),
      name,
    );
  }
});

test("every word of the parser's grammar is a keyword in its place", () => {
  const sample = `use "a"; param p = 1 in 0..1; let q = if p then 1 else 2; print p; assert p; view x = p
    show [k for k in p] with color = 1
    ifs i { p }
    automaton a { start s; final s
      barycentric s }
    bcifs b { cell c(1); split t : c -> c; bound d : c -> c = 1; require t }
    lsystem l { start "F" }
    lang w over i = any shuffle any`;
  const keywords = tokens(sample).filter(({ scope }) => /^(keyword|storage)/.test(scope));
  const rules = fs.readFileSync(path.join(ROOT, "grammar/frac.pest"), "utf8").match(/^\w+_word +=.*/gm);
  const words = rules.join().match(/(?<=")[a-z]+(?=")/g);
  assert.ok(words.length > 20);
  assert.deepEqual(
    words.filter((word) => !keywords.some(({ text }) => text === word)),
    [],
  );
});

test("tokens end where the parser's do", () => {
  const scopes = (text) =>
    tokens(text)
      .map(({ text, scope }) => `${text} ${scope.split(".")[0]}`)
      .join(", ");
  assert.equal(scopes("1..2.5e-3i"), "1 constant, .. keyword, 2.5e-3i constant");
  assert.equal(scopes('"#" # "'), '"#" string, # " comment');
  assert.equal(
    scopes("shown + start ≤ θ₁ + inf"),
    "shown variable, + keyword, start variable, ≤ keyword, θ₁ variable, + keyword, inf variable",
  );
  assert.equal(scopes('print "open'), 'print keyword, "open invalid');
  assert.equal(scopes("ifs a {\nshow a"), "ifs storage, a entity, { punctuation, show keyword, a variable");
});
