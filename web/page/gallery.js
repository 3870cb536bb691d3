// The dialog of the user's scripts and the examples.

import { dialog, element, make } from "#page/dom.js";
import { exampleWork, loadContent } from "./content.js";
import * as shelf from "./shelf.js";

/** @import { Example } from "./content.js" */
/** @import { Work } from "./work.js" */

/** @param {(work: Work) => void} open */
export async function showGallery(open) {
  const choose = (/** @type {Work} */ work) => {
    dialog("gallery").close();
    open(work);
  };
  const card = (/** @type {Example} */ example) =>
    make(
      "button",
      { className: "example", name: example.name, title: example.about, onclick: () => choose(exampleWork(example)) },
      make("img", { loading: "lazy", src: example.picture, alt: "" }),
      make("b", {}, example.name.replaceAll("-", " ")),
      make("span", {}, example.about),
    );
  listOwn(choose);
  dialog("gallery").showModal();
  const { sections } = await loadContent();
  element("examples").replaceChildren(
    ...sections.flatMap(({ title, examples }) => [make("h3", {}, title), make("div", { className: "cards" }, ...examples.map(card))]),
  );
}

/** @param {(work: Work) => void} choose */
function listOwn(choose) {
  const row = (/** @type {Work} */ work) => {
    const time = new Date(work.edited ?? 0).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
    const remove = () => {
      if (!confirm(`Delete ${work.name}, of ${time}?`)) return;
      shelf.remove(work);
      listOwn(choose);
      element("new").focus();
    };
    const lastLine = work.text.trim().split("\n").at(-1)?.slice(0, 200) ?? "";
    return make(
      "li",
      {},
      make("button", { className: "own", onclick: () => choose(work) }, make("b", {}, work.name), make("code", {}, lastLine), make("span", {}, time)),
      make("button", { onclick: remove, ariaLabel: `Delete ${work.name}` }, "Delete"),
    );
  };
  const works = shelf.all();
  element("own-section").hidden = works.length === 0;
  element("own").replaceChildren(...works.map(row));
}
