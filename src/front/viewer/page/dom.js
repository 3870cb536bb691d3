// Finding and making elements. Text from a script only ever reaches the page through `textContent`.

/** @param {string} id */
export function element(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Record<string, unknown>} properties @param {(Node | string)[]} children
 */
export function make(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Shows an element with this text, or hides it if there is none. @param {string} id @param {string | null} text */
export function showText(id, text) {
  // Writing the same again would lose the scrolling and the selection in it.
  if (element(id).textContent !== (text ?? "")) element(id).textContent = text;
  element(id).hidden = !text;
}

/** Unlike a disabled button, one that is only marked so keeps the focus. @param {Element} button @param {boolean} isOn */
export function enable(button, isOn) {
  button.setAttribute("aria-disabled", `${!isOn}`);
}

/** @param {HTMLElement} button @param {() => unknown} act */
export function onPress(button, act) {
  button.addEventListener("click", () => button.getAttribute("aria-disabled") === "true" || act());
}

/** @param {string} id */
export function dialog(id) {
  return /** @type {HTMLDialogElement} */ (element(id));
}

/** Has the browser save a file. @param {string} name @param {Blob} content */
export function saveFile(name, content) {
  const href = URL.createObjectURL(content);
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

let toastEnd = 0;

/** Shows a message for as long as it takes to read. @param {string} text */
export function toast(text) {
  showText("toast", text.trim());
  clearTimeout(toastEnd);
  toastEnd = window.setTimeout(() => showText("toast", null), 2500 + 60 * text.length);
}
