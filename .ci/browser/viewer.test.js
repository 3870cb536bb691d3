// One sitting with the live viewer. Each step starts where the one before it ended.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";
import { after, test } from "node:test";
import { chromium } from "playwright-core";

const folder = await fs.mkdtemp(path.join(os.tmpdir(), "frac-viewer-"));
const script = path.join(folder, "disc.frac");
const disc = (/** @type {string} */ color) => `use "size.frac"
param r = 0.5 in 0..1
view x = -1..1, y = -1..1
print "<img src=x> radius", r
show disk(size * r) with color = "${color}"
`;
await fs.writeFile(path.join(folder, "size.frac"), "let size = 1\n");
await fs.writeFile(script, disc("red"));

const frac = spawn(process.env.FRAC ?? "frac", ["watch", script, "--port", "0", "--no-open"]);
process.on("exit", () => frac.kill());
const [url] = await once(createInterface(frac.stdout), "line", { signal: AbortSignal.timeout(30_000) });
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM,
  args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"],
});
const page = await browser.newPage({ viewport: { width: 1100, height: 720 }, permissions: ["clipboard-read", "clipboard-write"] });
/** @type {string[]} */
const faults = [];
page.on("pageerror", (error) => faults.push(error.message));
page.on("request", (request) => request.url().includes(url.slice(0, -1)) || faults.push(`requested ${request.url()}`));

after(async () => {
  await browser.close();
  frac.kill();
  await fs.rm(folder, { recursive: true });
});

const [RED, BLUE, WHITE] = ["255,0,0", "0,0,255", "255,255,255"];

/** Saves as many editors do: to a new file, which then replaces the old one. @param {string} text */
async function save(text) {
  await fs.writeFile(`${script}~`, text);
  await fs.rename(`${script}~`, script);
}

/** @param {string} name */
async function screenshot(name) {
  await page.screenshot({ path: `../../target/screenshots/${name}.png` });
}

/** Waits for the finished picture to have a colour at a place. @param {number[]} place @param {string} color */
async function expectColor(place, color) {
  await page.waitForFunction(
    ({ place: [right, down], color }) => {
      const canvas = /** @type {HTMLCanvasElement} */ (document.querySelector("#picture"));
      const pixel = canvas.getContext("2d")?.getImageData(right * canvas.width, down * canvas.height, 1, 1);
      return document.querySelector("#download:enabled") && pixel?.data.slice(0, 3).join() === color;
    },
    { place, color },
  );
}

/** @param {string} selector @param {RegExp} text */
async function expectText(selector, text) {
  await page.locator(selector, { hasText: text }).waitFor();
}

/** @param {number} right @param {number} down */
async function pointAt(right, down) {
  const box = await page.locator("#picture").boundingBox();
  assert(box);
  await page.mouse.move(box.x + right * box.width, box.y + down * box.height, { steps: 4 });
}

/** @param {[number, number]} start @param {[number, number]} end */
async function drag(start, end) {
  await pointAt(...start);
  await page.mouse.down();
  await pointAt(...end);
  await page.mouse.up();
}

async function viewNumbers() {
  return (await page.innerText("#view-line")).match(/-?\d+(\.\d+)?/g)?.map(Number) ?? [];
}

/** @param {number[]} actual @param {number[]} expected */
function assertNear(actual, expected) {
  const isNear = actual.length === expected.length && actual.every((one, index) => Math.abs(one - expected[index]) < 0.01);
  assert(isNear, `${actual} is not near ${expected}`);
}

test("draws the script, and shows its output as text", async () => {
  await page.goto(url);
  await expectColor([0.5, 0.5], RED);
  await expectColor([0.5, 0.1], WHITE);
  assert.equal((await page.innerText("#output")).trim(), "<img src=x> radius 1/2");
  assert.equal(await page.locator("img").count(), 0);
});

test("tells the coordinates and the class under the cursor", async () => {
  await pointAt(0.9, 0.1);
  await expectText("#class", /outside/);
  await pointAt(0.625, 0.375);
  await expectText("#class", /inside/);
  assertNear((await page.innerText("#position")).match(/[\d.]+/g)?.map(Number) ?? [], [0.25, 0.25]);
  await screenshot("first");
});

test("a slider redraws, and keeps its place when the file is saved", async () => {
  await page.locator("input[name=r]").fill("0.9");
  await expectColor([0.5, 0.1], RED);
  await expectText("#output", /9\/10/);
  await save(disc("blue"));
  await expectColor([0.5, 0.1], BLUE);
});

test("follows a file that the script uses", async () => {
  await fs.writeFile(path.join(folder, "size.frac"), "let size = 1/2\n");
  await expectColor([0.5, 0.1], WHITE);
});

test("zooms about the cursor, pans, and copies the view line", async () => {
  await pointAt(0.75, 0.5);
  await page.mouse.wheel(0, -240);
  await page.locator("#reset-view").waitFor();
  assertNear(await viewNumbers(), [-0.25, 0.75, -0.5, 0.5]);
  await drag([0.75, 0.5], [0.5, 0.25]);
  assertNear(await viewNumbers(), [0, 1, -0.75, 0.25]);
  await expectColor([0.1, 0.25], BLUE);
  await page.click("#copy");
  assert.equal(await page.evaluate(() => navigator.clipboard.readText()), await page.innerText("#view-line"));
});

test("a broken script shows its error beside the last good picture, until it is mended", async () => {
  await save(disc("red").replace("disk", "dsik"));
  await expectText("#error", /did you mean `disk`/);
  await expectColor([0.1, 0.25], BLUE);
  await screenshot("broken");
  await page.click("#reset-view");
  await expectColor([0.5, 0.5], BLUE);
  await save(disc("red"));
  await expectColor([0.5, 0.5], RED);
  assert(await page.locator("#error").isHidden());
});

test("switches the style, and downloads the picture", async () => {
  await page.selectOption("#style", "outline");
  await expectColor([0.5, 0.5], WHITE);
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  const png = await fs.readFile(await download.path());
  assert.equal(download.suggestedFilename(), "disc.png");
  assert.equal(`${png.readUInt32BE(16)}`, await page.getAttribute("#picture", "width"));
  await page.selectOption("#style", "");
});

test("zooms far beyond the floats", async () => {
  await save(`view x = 1/3 - 1e-40 .. 1/3 + 1e-40, y = -1e-40..1e-40\nshow x <= 1/3 with color = "blue"\n`);
  await expectText("#view-line", /width = 2e-40/);
  await page.locator("#picture").focus();
  for (let step = 0; step < 40; step++) await page.keyboard.press("+");
  await expectText("#view-line", /center = \(0\.3{51}\d{0,8}, 0\), width = 1\.81\d*e-52/);
  await expectColor([0.48, 0.5], BLUE);
  await expectColor([0.52, 0.5], WHITE);
  await pointAt(0.3, 0.3);
  await screenshot("deep");
});

test("a drag turns a solid", async () => {
  await save(`view x = -1..1, y = -1..1, z = -1..1, from = (1, 0, 0)
show translate(0, 0.6, 0) * ball(0.3) with color = "red"
show box(-0.2..0.2, -0.2..0.2, -1..1) with color = "teal"\n`);
  await expectText("#view-line", /from = \(1, 0, 0\)/);
  /** How far right of the middle the red ball is, in pixels. */
  const ballOffset = async () => {
    await page.locator("#download:enabled").waitFor();
    return page.locator("#picture").evaluate((/** @type {HTMLCanvasElement} */ canvas) => {
      const { data } = canvas.getContext("2d")?.getImageData(0, 0, canvas.width, canvas.height) ?? { data: [] };
      let [sum, count] = [0, 0];
      for (let at = 0; at < data.length; at += 4) {
        if (data[at] > data[at + 1] + 60) [sum, count] = [sum + ((at / 4) % canvas.width), count + 1];
      }
      return sum / count - canvas.width / 2;
    });
  };
  assert((await ballOffset()) > 50);
  // The near side follows the pointer, so after a long drag to the left the ball has passed in front.
  await drag([0.9, 0.5], [0.15, 0.6]);
  assert((await ballOffset()) < -30);
  await screenshot("solid");
});

test("the page raised no error and asked nobody else", () => assert.deepEqual(faults, []));
