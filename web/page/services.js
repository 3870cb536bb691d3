// The language server's errors, completion and help, in CodeMirror.

import { acceptCompletion, autocompletion } from "@codemirror/autocomplete";
import { linter } from "@codemirror/lint";
import { EditorView, hoverTooltip, keymap } from "@codemirror/view";
import { element, make } from "#page/dom.js";

/** @import { CompletionContext } from "@codemirror/autocomplete" */
/** @import { Diagnostic } from "@codemirror/lint" */
/** @import { EditorState } from "@codemirror/state" */
/** @import { Question } from "./helper.js" */
/** @typedef {(kind: Question, state: EditorState, offset?: number) => Promise<any>} Ask Gives null if there is no answer. */
/** @typedef {{ signature: string, text: string, value: string | null, comment: string, example: string }} Help */
/** @typedef {{ range: number[], severity: string, message: string, help: string[] }} Problem */

/** @param {Ask} ask */
export function services(ask) {
  return [
    linter(async ({ state }) => ((await ask("problems", state)) ?? []).map(diagnostic), { delay: 400 }),
    autocompletion({ override: [(context) => complete(ask, context)], icons: false }),
    hoverTooltip(async ({ state }, offset) => {
      const hover = await ask("hover", state, offset);
      return hover && { pos: hover.range[0], end: hover.range[1], create: () => ({ dom: card(hover.help) }) };
    }),
    EditorView.updateListener.of(({ view, selectionSet, docChanged }) => (selectionSet || docChanged) && explain(ask, view)),
    keymap.of([
      { key: "Tab", run: acceptCompletion },
      { key: "Shift-Alt-f", run: (view) => Boolean(format(ask, view)) },
    ]),
  ];
}

/** @param {Problem} problem @returns {Diagnostic} */
function diagnostic({ range: [from, to], severity, message, help }) {
  return {
    from,
    to,
    severity: severity === "error" || severity === "warning" ? severity : "info",
    message: [message, ...help].join("\n"),
    renderMessage: () => make("div", {}, prose(message), ...help.map((line) => prose(line, "quiet"))),
  };
}

/** @param {Ask} ask @param {CompletionContext} context */
async function complete(ask, context) {
  if (!context.explicit && !context.matchBefore(/(?<![\p{L}\d_])[\p{L}_][\p{L}\d_]*$|[\p{L})]\.$|"$/u)) return null;
  const found = await ask("completions", context.state, context.pos);
  const option = (/** @type {{ label: string, insert: string, kind: string, help: Help }} */ { label, insert, kind, help }) => ({
    label,
    // The editor has closed the string already.
    apply: context.state.sliceDoc(context.pos, context.pos + 1) === '"' ? insert.replace(/"$/, "") : insert,
    detail: kind,
    info: Object.values(help).some(Boolean) ? () => card(help) : undefined,
  });
  return found && { from: found.range[0], options: found.items.map(option), validFor: /^[\p{L}\d_]*$/u };
}

/** Says under the editor how to write the call at the cursor, or what the name there is. A phone has no pointer to rest. */
async function explain(/** @type {Ask} */ ask, /** @type {EditorView} */ view) {
  const { state } = view;
  const isStale = () => view.state.doc !== state.doc || !view.state.selection.eq(state.selection);
  await new Promise((resolve) => setTimeout(resolve, 150));
  if (isStale()) return;
  const call = await ask("signature", state, state.selection.main.head);
  /** @type {Help | undefined} */
  const help = (call ?? (await ask("hover", state, state.selection.main.head)))?.help;
  if (isStale()) return;
  const [form, [from, to]] = call ? [call.form, call.active] : [help?.signature ?? "", [0, 0]];
  const code = make("code", {}, form.slice(0, from), make("b", {}, form.slice(from, to)), form.slice(to));
  element("help").replaceChildren(...(help ? [code, " ", ...prose(help.text || help.comment || help.value || "").childNodes] : []));
}

/** @param {Ask} ask @param {EditorView} view */
async function format(ask, view) {
  const { state } = view;
  const insert = await ask("formatted", state);
  if (insert === null || view.state.doc !== state.doc) return;
  view.dispatch({ changes: { from: 0, to: state.doc.length, insert }, selection: { anchor: Math.min(state.selection.main.head, insert.length) } });
}

/** @param {Help} help */
function card({ signature, text, value, comment, example }) {
  const parts = [
    signature && make("pre", { className: "signature" }, signature),
    value && make("pre", {}, `= ${value}`),
    text && prose(text),
    comment && make("p", {}, comment),
    example && make("pre", { className: "example" }, example),
  ];
  return make("div", { className: "card" }, ...parts.flatMap((part) => part || []));
}

/** A paragraph in which backticks mark code. @param {string} text */
function prose(text, className = "") {
  return make("p", { className }, ...text.split("`").map((part, index) => (index % 2 ? make("code", {}, part) : part)));
}
