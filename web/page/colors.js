// Colouring. It must keep up with each key, so it does not wait for a worker. The words come from frac's own lexer.

import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { tags } from "@lezer/highlight";

const NAME = /^[\p{Alphabetic}_∞][\p{Alphabetic}\p{M}_0-9₀-₉]*/u;
const NUMBER = /^\d+(\.\d+)?([eE][-+−]?\d+)?(i\b|deg\b|°)?/;

const language = StreamLanguage.define({
  languageData: { commentTokens: { line: "#" }, closeBrackets: { brackets: ["(", "[", "{", '"'] } },
  startState: () => ({ depth: 0 }),
  indent: ({ depth }, after, context) => Math.max(0, depth - Number(/^\s*[)\]}]/.test(after))) * context.unit,
  token(stream, state) {
    if (stream.eatSpace()) return null;
    if (stream.match(/^#.*/)) return "comment";
    if (stream.match(/^"[^"]*"?/)) return "string";
    if (stream.match(NUMBER)) return "number";
    if (stream.match(NAME)) {
      const startsStatement = /(^|;)\s*$/.test(stream.string.slice(0, stream.start));
      if (WORDS.reserved.includes(stream.current())) return "keyword";
      if (startsStatement && WORDS.statements.includes(stream.current())) return "keyword";
      if (stream.peek() === "(") return "variableName.function";
      return /^[xyz]$/.test(stream.current()) ? "variableName.special" : "variableName";
    }
    const sign = stream.next() ?? "";
    state.depth = Math.max(0, state.depth + Number("([{".includes(sign)) - Number(")]}".includes(sign)));
    return "()[]{},;".includes(sign) ? "punctuation" : "operator";
  },
});

const style = HighlightStyle.define([
  { tag: tags.comment, class: "comment" },
  { tag: tags.string, class: "string" },
  { tag: tags.number, class: "number" },
  { tag: tags.keyword, class: "keyword" },
  { tag: tags.function(tags.variableName), class: "call" },
  { tag: tags.special(tags.variableName), class: "coordinate" },
  { tag: [tags.operator, tags.punctuation], class: "sign" },
]);

export const colors = [language, syntaxHighlighting(style)];
