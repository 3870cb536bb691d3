// A browser, a viewer to aim it at, and the ways to read the page. BROWSER_KIND=firefox takes that in place of Chromium.

import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";
import { after } from "node:test";
import { promisify } from "node:util";
import { chromium, firefox } from "playwright-core";

/** @import { BrowserContext, BrowserContextOptions, Page } from "playwright-core" */
/** @import { ChildProcess } from "node:child_process" */
/** @import { TestContext } from "node:test" */

export const [RED, BLUE, WHITE] = ["255,0,0", "0,0,255", "255,255,255"];
/** A script that runs for days. */
export const ENDLESS = "print area(mandelbrot, tol = 1e-12)\n";
export const isFirefox = process.env.BROWSER_KIND === "firefox";
const FRAC = process.env.FRAC ?? "frac";

export const browser = await (isFirefox
  ? firefox.launch({ channel: "moz-firefox", executablePath: process.env.FIREFOX })
  : chromium.launch({
      executablePath: process.env.CHROMIUM,
      args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"],
    }));
export const scratch = await fs.mkdtemp(path.join(os.tmpdir(), "frac-browser-"));
/** @type {ChildProcess[]} */
const children = [];
after(async () => {
  children.forEach((child) => child.kill());
  await browser.close();
  await fs.rm(scratch, { recursive: true });
});

/** Runs the command in the scratch folder. @param {string[]} words */
export function frac(...words) {
  return promisify(execFile)(FRAC, words, { cwd: scratch });
}

/** @param {string} name */
export function example(name) {
  return fs.readFile(`../../examples/${name}.frac`, "utf8");
}

/** Starts `frac watch` on a script in a folder of its own. @param {string} text @param {Record<string, string>} files */
export async function watch(text, files = {}) {
  const folder = await fs.mkdtemp(path.join(scratch, "watched-"));
  const script = path.join(folder, "disc.frac");
  for (const [name, content] of Object.entries({ ...files, "disc.frac": text })) await fs.writeFile(path.join(folder, name), content);
  const child = spawn(FRAC, ["watch", script, "--port", "0", "--no-open"], { stdio: ["ignore", "pipe", "ignore"] });
  children.push(child);
  const [url] = await once(createInterface(child.stdout), "line", { signal: AbortSignal.timeout(30_000) });
  /** Saves as many editors do: to a new file, which then replaces the old one. @param {string} text */
  async function save(text) {
    await fs.writeFile(`${script}~`, text);
    await fs.rename(`${script}~`, script);
  }
  return { url, folder, child, save };
}

/** A browser profile whose pages must raise no error, and ask nobody but `url`. @param {string} url @param {BrowserContextOptions} options */
export async function profile(url, options = {}) {
  const permissions = isFirefox ? [] : ["clipboard-read", "clipboard-write"];
  const context = await browser.newContext({ viewport: { width: 900, height: 600 }, permissions, ...options });
  context.setDefaultTimeout(Number(process.env.PATIENCE ?? 60_000));
  /** @type {string[]} */
  const faults = [];
  context.on("weberror", (error) => faults.push(error.error().message));
  context.on("request", (request) => request.url().startsWith(url) || /^(blob|data|about):/.test(request.url()) || faults.push(request.url()));
  async function close() {
    await context.close();
    assert.deepEqual(faults, []);
  }
  return { context, close };
}

/** One tab, and what a user does and sees in it. */
export class Tab {
  /** @param {Page} page */
  constructor(page) {
    this.page = page;
  }

  /** @param {BrowserContext} context @param {string} url */
  static async open(context, url) {
    const tab = new Tab(await context.newPage());
    await tab.page.goto(url);
    return tab;
  }

  /** Waits for the finished picture. */
  drawn() {
    return this.expectText("#status", /drawn in|last good picture/);
  }

  /** Waits for the finished picture to have a colour at a spot. @param {number[]} spot @param {string} color */
  async expectColor(spot, color) {
    await this.page.waitForFunction(
      ({ spot: [right, down], color }) => {
        const canvas = /** @type {HTMLCanvasElement} */ (document.querySelector("#picture"));
        const pixel = canvas.getContext("2d")?.getImageData(right * canvas.width, down * canvas.height, 1, 1);
        return /drawn|good/.test(document.querySelector("#status")?.textContent ?? "") && pixel?.data.slice(0, 3).join() === color;
      },
      { spot, color },
      { polling: 50 },
    );
  }

  /** @param {string} selector @param {RegExp | string} text */
  expectText(selector, text) {
    return this.page.locator(selector, { hasText: text }).first().waitFor();
  }

  /** The share of the finished picture that is not white. */
  async inked() {
    await this.drawn();
    return this.page.locator("#picture").evaluate((/** @type {HTMLCanvasElement} */ canvas) => {
      const { data } = /** @type {ImageData} */ (canvas.getContext("2d")?.getImageData(0, 0, canvas.width, canvas.height));
      return data.filter((value, index) => index % 4 === 2 && value < 240).length / (data.length / 4);
    });
  }

  /** @param {string} selector */
  async box(selector) {
    const box = await this.page.locator(selector).boundingBox();
    assert(box, selector);
    return box;
  }

  /** @param {number} right @param {number} down @returns {Promise<[number, number]>} */
  async at(right, down) {
    const { x, y, width, height } = await this.box("#picture");
    return [Math.round(x + right * width), Math.round(y + down * height)];
  }

  /** @param {number} right @param {number} down */
  async pointAt(right, down) {
    await this.page.mouse.move(...(await this.at(right, down)), { steps: 4 });
  }

  /** @param {[number, number]} start @param {[number, number]} end */
  async drag(start, end) {
    await this.pointAt(...start);
    await this.page.mouse.down();
    await this.pointAt(...end);
    await this.page.mouse.up();
  }

  /** Presses keys on the picture. @param {string[]} keys */
  async press(...keys) {
    await this.page.locator("#picture").focus();
    for (const key of keys) await this.page.keyboard.press(key);
  }

  async viewLine() {
    return (await this.page.textContent("#view-line")) ?? "";
  }

  async viewNumbers() {
    return (await this.viewLine()).match(/-?\d+(\.\d+)?/g)?.map(Number) ?? [];
  }

  focused() {
    return this.page.evaluate(() => document.activeElement?.id);
  }

  /** Presses a button, and gives the file that it saves. @param {string} selector */
  async download(selector) {
    if (isFirefox) return this.#catchDownload(selector);
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.page.click(selector)]);
    return { name: download.suggestedFilename(), bytes: await fs.readFile(await download.path()) };
  }

  /** Playwright hears of no download in Firefox, so this takes it as the page hands it over. @param {string} selector */
  async #catchDownload(selector) {
    const { name, bytes } = await this.page.locator(selector).evaluate((/** @type {HTMLElement} */ button) => {
      return new Promise((/** @type {(file: { name: string, bytes: number[] }) => void} */ resolve) => {
        const [createUrl, blobs] = [URL.createObjectURL, new Map()];
        URL.createObjectURL = (blob) => [...blobs.set(createUrl(blob), blob).keys()].at(-1);
        HTMLAnchorElement.prototype.click = async function () {
          resolve({ name: this.download, bytes: [...new Uint8Array(await blobs.get(this.href).arrayBuffer())] });
        };
        button.click();
      });
    });
    return { name, bytes: Buffer.from(bytes) };
  }

  /** Playwright makes no double-click in Firefox. @param {number} right @param {number} down */
  async doubleClick(right, down) {
    const [clientX, clientY] = await this.at(right, down);
    await (isFirefox ? this.page.dispatchEvent("#picture", "dblclick", { clientX, clientY }) : this.page.mouse.dblclick(clientX, clientY));
  }

  /** Nor a touch. @param {number} right @param {number} down */
  async tap(right, down) {
    const [x, y] = await this.at(right, down);
    await (isFirefox ? this.page.mouse.click(x, y) : this.page.touchscreen.tap(x, y));
  }

  /** Whether a PNG has just the pixels of the canvas. @param {Buffer} png */
  shows(png) {
    return this.page.locator("#picture").evaluate(async (/** @type {HTMLCanvasElement} */ canvas, base64) => {
      const image = await createImageBitmap(new Blob([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))]));
      const copy = Object.assign(document.createElement("canvas"), { width: image.width, height: image.height });
      copy.getContext("2d")?.drawImage(image, 0, 0);
      const [own, other] = [canvas, copy].map((one) => one.getContext("2d")?.getImageData(0, 0, one.width, one.height).data ?? []);
      return own.length === other.length && [...own].every((value, index) => value === other[index]);
    }, png.toString("base64"));
  }

  /** The controls on the screen that are under 44 px, and whether the page is wider than it. */
  async assertFitsAFinger() {
    const small = await this.page.locator("button, select, input").evaluateAll((controls) =>
      controls.filter((one) => one.checkVisibility() && Math.min(one.getBoundingClientRect().width, one.getBoundingClientRect().height) < 44).map((one) => one.outerHTML),
    );
    assert.deepEqual(small, []);
    assert(await this.page.evaluate(() => document.body.scrollWidth <= innerWidth));
  }

  /** @param {string} name */
  async screenshot(name) {
    if (!isFirefox) await this.page.screenshot({ path: `../../target/screenshots/${name}.png` });
  }
}

/** A viewer and a tab on it, for one test. @param {TestContext} test @param {string} text @param {BrowserContextOptions} [options] */
export async function sitting(test, text, options) {
  const viewer = await watch(text);
  const { context, close } = await profile(viewer.url, options);
  test.after(() => close().finally(() => viewer.child.kill()));
  const tab = await Tab.open(context, viewer.url);
  return { ...viewer, context, tab, page: tab.page };
}

/** @param {number[]} actual @param {number[]} expected */
export function assertNear(actual, expected) {
  const isNear = actual.length === expected.length && actual.every((one, index) => Math.abs(one - expected[index]) < 0.01);
  assert(isNear, `${actual} is not near ${expected}`);
}
