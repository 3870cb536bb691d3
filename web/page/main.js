// The playground: the viewer's page on workers, with an editor, examples, the tutorial and links.

import { dialog, element, make, onPress, saveFile, showText, toast } from "#page/dom.js";
import carpet from "../../examples/carpet.frac";
import { Desk } from "./desk.js";
import { listenForFiles, namedFiles, neededFiles, openFiles, readFiles } from "./files.js";
import { showGallery } from "./gallery.js";
import { fromFragment, toFragment } from "./link.js";
import { compileEngine } from "./module.js";
import * as shelf from "./shelf.js";
import { showStep, stepWork } from "./tutorial.js";
import { newWork } from "./work.js";

/** @import { Files } from "./files.js" */

/** The most milliseconds for which the editor waits for the first picture, once the engine is there. */
const EDITOR_DELAY = 800;
const BLANK = 'view x = -2..2, y = -2..2\nshow disk(1) with color = "teal"\n';

const engine = compileEngine();
const desk = new Desk(engine);

/** Does something that may fail, and says so if it does. @param {() => Promise<unknown>} act */
function attempt(act) {
  act().catch((error) => toast(error.message));
}

/** Opens the link in the address. It then leaves the address, so that a reload brings back the work as it is by then. */
async function openLink() {
  const fragment = location.hash;
  const work = await fromFragment(fragment).catch(() => toast("This link is damaged. Perhaps only a part of it was copied."));
  if (work) desk.open(work);
  if (work && location.hash === fragment) history.replaceState(null, "", location.pathname + location.search);
  return Boolean(work);
}

async function share() {
  const { work } = desk;
  const files = neededFiles(work.text, work.files);
  const url = new URL(await toFragment({ ...work, files }), location.href).href;
  const field = /** @type {HTMLInputElement} */ (element("link"));
  const copy = async () => {
    field.select();
    const isCopied = await navigator.clipboard?.writeText(url).then(() => true, () => false);
    element("link-status").textContent = isCopied ? "The link is copied." : "Copy this link.";
  };
  field.value = url;
  showText("link-files", files.size > 0 ? `It also holds ${[...files.keys()].join(", ")}.` : null);
  element("copy-link").onclick = copy;
  element("send-link").hidden = !navigator.share;
  element("send-link").onclick = () => navigator.share({ title: document.title, url }).catch(() => {});
  dialog("sharing").showModal();
  await copy();
}

/** Files that the open script names are given to it. Any others open as new work. @param {File[]} chosen */
async function takeFiles(chosen) {
  const [files, { work }] = [await readFiles(chosen), desk];
  if (files.size === 0) return;
  dialog("gallery").close();
  const joined = new Map([...work.files, ...files]);
  const named = namedFiles(work.text, joined);
  if (![...files.keys()].every((name) => named.has(name))) return openEntry(files);
  desk.edit({ files: joined });
  toast(`The script can now read ${[...files.keys()].join(", ")}.`);
}

/** @param {Files} files @param {string} [wanted] */
async function openEntry(files, wanted) {
  const { work, entries, entry } = await openFiles(desk.adviser, files, wanted);
  const menu = /** @type {HTMLSelectElement} */ (element("entry"));
  desk.open(work);
  menu.replaceChildren(...entries.map((name) => make("option", { value: name, selected: name === entry }, name)));
  menu.onchange = () => attempt(() => openEntry(files, menu.value));
  element("entries").hidden = entries.length === 0;
}

/** @param {number} step */
function goToStep(step) {
  desk.store();
  showPane("script");
  attempt(async () => desk.open(await stepWork(step)));
}

/** A small screen has room for the script or for the controls. @param {string} pane */
function showPane(pane) {
  document.body.dataset.pane = pane;
  for (const tab of element("panes").querySelectorAll("button")) tab.ariaPressed = `${tab.name === pane}`;
}

element("script").append(element("error"), element("output-section"));
showPane("script");
element("panes").querySelectorAll("button").forEach((tab) => onPress(tab, () => showPane(tab.name)));
onPress(element("run"), () => (/running|drawing/.test(document.body.dataset.activity ?? "") ? desk.stop() : desk.run()));
onPress(element("show-gallery"), () => {
  desk.store();
  attempt(() => showGallery((work) => desk.open(work)));
});
onPress(element("new"), () => {
  dialog("gallery").close();
  desk.open(newWork("untitled.frac", BLANK));
});
onPress(element("share"), () => attempt(share));
onPress(element("save-script"), () => saveFile(desk.work.name, new Blob([desk.work.text])));
onPress(element("learn"), () => goToStep(desk.work.step ?? 0));
onPress(element("lesson-back"), () => goToStep((desk.work.step ?? 1) - 1));
onPress(element("lesson-next"), () => goToStep((desk.work.step ?? 0) + 1));
onPress(element("lesson-close"), () => {
  element("learn").focus();
  void showStep(undefined);
});
listenForFiles((chosen) => attempt(() => takeFiles(chosen)));
addEventListener("hashchange", openLink);

attempt(async () => {
  if (!(await openLink())) desk.open(shelf.lastOpen() ?? newWork("carpet.frac", carpet));
  await engine.catch(() => {});
  await new Promise((resolve) => {
    new MutationObserver(() => /ready|fault/.test(document.body.dataset.activity ?? "") && resolve(null)).observe(document.body, { attributes: true });
    setTimeout(resolve, EDITOR_DELAY);
  });
  await desk.loadEditor();
});
