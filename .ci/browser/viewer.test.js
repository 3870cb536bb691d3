// One sitting with the live viewer. Each step starts where the one before it ended.

import assert from "node:assert/strict";
import fs from "node:fs/promises";
import path from "node:path";
import { test } from "node:test";
import { BLUE, RED, Tab, WHITE, assertNear, isFirefox, profile, watch } from "./support.js";

const disc = (/** @type {string} */ color) => `use "size.frac"
param r = 0.5 in 0..1
view x = -1..1, y = -1..1
print "<img src=x> radius", r
show disk(size * r) with color = "${color}"
`;
const { url, folder, save } = await watch(disc("red"), { "size.frac": "let size = 1\n" });
const { context, close } = await profile(url, { viewport: { width: 1100, height: 720 } });
const tab = await Tab.open(context, url);
const { page } = tab;

test("draws the script, and shows its output as text", async () => {
  await tab.expectColor([0.5, 0.5], RED);
  await tab.expectColor([0.5, 0.1], WHITE);
  assert.equal((await page.innerText("#output")).trim(), "<img src=x> radius 1/2");
  assert.equal(await page.locator("img").count(), 0);
});

test("tells the coordinates and the class under the cursor", async () => {
  await tab.pointAt(0.9, 0.1);
  await tab.expectText("#class", /outside/);
  await tab.pointAt(0.625, 0.375);
  await tab.expectText("#class", /inside/);
  assertNear((await page.innerText("#position")).match(/[\d.]+/g)?.map(Number) ?? [], [0.25, 0.25]);
  await tab.screenshot("first");
});

test("a slider redraws, and keeps its place when the file is saved", async () => {
  await page.locator("input[name=r]").fill("0.9");
  await tab.expectColor([0.5, 0.1], RED);
  await tab.expectText("#output", /9\/10/);
  await save(disc("blue"));
  await tab.expectColor([0.5, 0.1], BLUE);
});

test("follows a file that the script uses", async () => {
  await fs.writeFile(path.join(folder, "size.frac"), "let size = 1/2\n");
  await tab.expectColor([0.5, 0.1], WHITE);
});

test("zooms about the cursor, pans, and copies the view line", async () => {
  await tab.pointAt(0.75, 0.5);
  await page.mouse.wheel(0, -240);
  await page.locator("#reset-view[aria-disabled=false]").waitFor();
  assertNear(await tab.viewNumbers(), [-0.25, 0.75, -0.5, 0.5]);
  await tab.drag([0.75, 0.5], [0.5, 0.25]);
  assertNear(await tab.viewNumbers(), [0, 1, -0.75, 0.25]);
  await tab.expectColor([0.1, 0.25], BLUE);
  await page.click("#copy");
  await tab.expectText("#toast", /Copied/);
  // Firefox lets no page read the clipboard unasked.
  if (!isFirefox) assert.equal(await page.evaluate(() => navigator.clipboard.readText()), await tab.viewLine());
});

test("a broken script shows its error beside the last good picture, until it is mended", async () => {
  await save(disc("red").replace("disk", "dsik"));
  await tab.expectText("#error", /did you mean `disk`/);
  await tab.expectColor([0.1, 0.25], BLUE);
  await tab.screenshot("broken");
  await page.click("#reset-view");
  await tab.expectColor([0.5, 0.5], BLUE);
  await save(disc("red"));
  await tab.expectColor([0.5, 0.5], RED);
  assert(await page.locator("#error").isHidden());
});

test("switches the style, and downloads the picture", async () => {
  await page.selectOption("#style", "outline");
  await tab.expectColor([0.5, 0.5], WHITE);
  const { name, bytes } = await tab.download("#download");
  assert.equal(name, "disc.png");
  assert(await tab.shows(bytes));
  await page.selectOption("#style", "");
});

test("zooms far beyond the floats", async () => {
  await save(`view x = 1/3 - 1e-40 .. 1/3 + 1e-40, y = -1e-40..1e-40\nshow x <= 1/3 with color = "blue"\n`);
  await tab.expectText("#view-line", /width = 2e-40/);
  await page.locator("#picture").focus();
  for (let step = 0; step < 40; step++) await page.keyboard.press("+");
  await tab.expectText("#view-line", /center = \(0\.3{51}\d{0,8}, 0\), width = 1\.81\d*e-52/);
  await tab.expectColor([0.48, 0.5], BLUE);
  await tab.expectColor([0.52, 0.5], WHITE);
  await tab.pointAt(0.3, 0.3);
  await tab.screenshot("deep");
});

test("a drag turns a solid", async () => {
  await save(`view x = -1..1, y = -1..1, z = -1..1, from = (1, 0, 0)
show translate(0, 0.6, 0) * ball(0.3) with color = "red"
show box(-0.2..0.2, -0.2..0.2, -1..1) with color = "teal"\n`);
  await tab.expectText("#view-line", /from = \(1, 0, 0\)/);
  /** How far right of the middle the red ball is, in pixels. */
  const ballOffset = async () => {
    await tab.drawn();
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
  await tab.drag([0.9, 0.5], [0.15, 0.6]);
  assert((await ballOffset()) < -30);
  await tab.screenshot("solid");
});

test("the page raised no error and asked nobody else", close);
