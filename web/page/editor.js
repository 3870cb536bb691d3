// The editor. It is loaded last, so that the first picture does not wait for it.

import { closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { lintKeymap } from "@codemirror/lint";
import { EditorState } from "@codemirror/state";
import { EditorView, highlightActiveLine, highlightSpecialChars, keymap, lineNumbers, tooltips } from "@codemirror/view";
import { element } from "#page/dom.js";
import { colors } from "./colors.js";
import { services } from "./services.js";

/** @import { Ask } from "./services.js" */

export class Editor {
  #view = new EditorView({ parent: element("editor") });
  #extensions;

  /** @param {{ edited(text: string): void, run(): void, ask: Ask }} listener */
  constructor({ edited, run, ask }) {
    this.#extensions = [
      lineNumbers(),
      highlightActiveLine(),
      highlightSpecialChars(),
      history(),
      bracketMatching(),
      closeBrackets(),
      colors,
      services(ask),
      tooltips({ parent: document.body }),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "The script" }),
      // A dropped file opens, and is not pasted.
      EditorView.domEventHandlers({ drop: (event) => Boolean(event.dataTransfer?.files.length) }),
      EditorView.updateListener.of((update) => update.docChanged && edited(update.state.doc.toString())),
      keymap.of([
        { key: "Mod-Enter", run: () => (run(), true) },
        ...closeBracketsKeymap,
        ...defaultKeymap,
        ...historyKeymap,
        ...lintKeymap,
      ]),
    ];
  }

  /** Shows another script, with a history of its own. @param {string} text */
  open(text) {
    this.#view.setState(EditorState.create({ doc: text, extensions: this.#extensions }));
    element("help").replaceChildren();
  }
}
