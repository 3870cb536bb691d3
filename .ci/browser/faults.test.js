// Faults that the viewer once had, each with a viewer of its own.

import assert from "node:assert/strict";
import fs from "node:fs/promises";
import path from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { ENDLESS, RED, Tab, WHITE, assertNear, example, frac, scratch, sitting } from "./support.js";

const DISC = 'param r = 1/2 in 0..1\nview x = -1..1, y = -1..1\nshow disk(r) with color = "red"\n';
/** Its sharp frame takes a second or two, and that of the next many minutes. */
const SLOW = "view center = (-0.7436438870, 0.1318259042), width = 1e-4\nshow !mandelbrot with color = escape(mandelbrot, steps = 2000)\n";
const SLOWEST = "view x = 0..1, y = 0..1\nshow sum(sin(n^2 * x * y) / n^2 for n in 1..inf) == y\n";
const SMALL = { viewport: { width: 720, height: 510 } };

test("a downloaded PNG draws the same picture again", async (t) => {
  const { tab, page, save } = await sitting(t, DISC.replace("-1..1\n", "-1..1, axes = true\n"), SMALL);
  async function check() {
    await tab.drawn();
    await fs.writeFile(path.join(scratch, "kept.png"), (await tab.download("#download")).bytes);
    await frac("render", "kept.png", "-o", "again.png");
    assert(await tab.shows(await fs.readFile(path.join(scratch, "again.png"))));
  }
  await page.locator("input[name=r]").fill("0.7");
  await tab.press("+", "ArrowLeft");
  await check();
  await save("show ball(1) - box(0..1, -1..0, 0..1)\n");
  await tab.expectText("#view-line", /from/);
  await tab.press("ArrowLeft");
  await check();
});

test("a double-click on the sponge enlarges the part under it, and the box can be moved", async (t) => {
  const { tab, page } = await sitting(t, await example("menger-sponge"), SMALL);
  await tab.drawn();
  await tab.doubleClick(0.27, 0.52);
  assert((await tab.inked()) > 0.1);
  const [x0, x1, y0, y1] = await tab.viewNumbers();
  // That spot is on the face y = 0.
  assert(x1 - x0 < 0.3 && y0 <= 0.01 && y1 > 0, await tab.viewLine());
  await tab.screenshot("sponge");
  const before = await tab.viewNumbers();
  await page.keyboard.down("Shift");
  await tab.drag([0.5, 0.5], [0.5, 0.7]);
  await page.keyboard.up("Shift");
  const after = await tab.viewNumbers();
  assert(after[4] > before[4] + 0.03, "dragging down shows what is higher");
  assertNear([after[5] - after[4], ...after.slice(6)], [before[5] - before[4], ...before.slice(6)]);
});

test("a script that runs for long says so", async (t) => {
  const { tab, save } = await sitting(t, DISC);
  await tab.drawn();
  await save(ENDLESS + DISC);
  await tab.expectText("#status", /running the script/);
  await save(DISC.replace("red", "white"));
  await tab.expectColor([0.5, 0.5], WHITE);
});

test("a slow frame comes coarse, then in parts with its progress, and without old counts", async (t) => {
  const { tab, page, save } = await sitting(t, DISC, SMALL);
  await tab.drawn();
  const moments = page.evaluate(() => {
    const [status, canvas] = [document.querySelector("#status"), document.querySelector("canvas")];
    /** @type {{ picture?: string, counts: string, status: string }[]} */
    const seen = [];
    return new Promise((/** @type {(moments: typeof seen) => void} */ resolve) => {
      const look = () => {
        seen.push({ picture: canvas?.toDataURL(), counts: `${document.querySelector("#pixels")?.textContent}`, status: `${status?.textContent}` });
        if (/drawn/.test(`${status?.textContent}`)) resolve(seen.filter((moment) => /drawing \d+%/.test(moment.status)));
      };
      if (status) new MutationObserver(look).observe(status, { childList: true });
    });
  });
  await page.evaluate(() => {});
  await save(SLOW);
  const during = await moments;
  assert(new Set(during.map(({ picture }) => picture)).size >= 2);
  assert(during.every(({ counts }) => !/\d/.test(counts)));
  await tab.expectText("#pixels", /\d/);
});

test("a reload keeps the view and the sliders", async (t) => {
  const { tab, page } = await sitting(t, DISC);
  await page.locator("input[name=r]").fill("0.25");
  await tab.press("+", "ArrowUp");
  const line = await tab.viewLine();
  await page.reload();
  await tab.expectColor([0.5, 0.6], RED);
  await tab.expectColor([0.1, 0.6], WHITE);
  assert.equal(await tab.viewLine(), line);
  assert.equal(line, "view x = -0.5..0.5, y = -0.4..0.6");
});

test("the view line keeps the script's axes, and says so if it is overridden", async (t) => {
  const script = await example("weierstrass");
  const { tab, page, save } = await sitting(t, script, SMALL);
  await tab.drawn();
  const own = await tab.viewLine();
  await tab.press("+");
  const line = await tab.viewLine();
  assert.match(line, /^view x = -0\.5\.\.0\.5, .*, axes = true$/);
  await save(script.replace(/^view/m, `${line}\nview`));
  await tab.expectText("#notice", "The view on line 8 is overridden by the one on line 9.");
  assert.equal(await tab.viewLine(), own);
  await save(script.replace(/^view.*/m, line));
  await page.locator("#notice").waitFor({ state: "hidden" });
  assert.equal(await tab.viewLine(), line);
});

test("after a zoom, the view still follows a slider", async (t) => {
  const { tab, page } = await sitting(t, await example("mandelbrot-zoom"), SMALL);
  await tab.expectText("#view-line", /1e-30/);
  await tab.press("+");
  await page.locator("input[name=depth]").fill("10");
  await tab.expectText("#view-line", /width = 1e-10$/);
});

test("a parameter takes what people type, or says why not", async (t) => {
  const { tab, page } = await sitting(t, `${DISC}print "r is", r`, SMALL);
  for (const [typed, place, answer] of [
    ["3 / 4", "#output", "r is 3/4"],
    ["1/1.5", "#output", "r is 2/3"],
    ["0,7", "#output", "r is 7/10"],
    [" .5E-1 ", "#output", "r is 1/20"],
    ["1,250", ".reason", "Type 1250 or 1.250"],
    ["1/0", ".reason", "denominator"],
    ["pi/4", ".reason", "Type a decimal"],
    ["1e999999999", ".reason", "exponent"],
  ]) {
    await page.locator("#box-r").selectText();
    await page.keyboard.type(typed);
    await page.press("#box-r", "Enter");
    await tab.expectText(place, answer);
  }
});

test("a typo leaves the picture alone, and a long error wraps and scrolls", async (t) => {
  const { tab, page, save } = await sitting(t, DISC);
  await tab.drawn();
  const [box, line] = [await tab.box("#picture"), await tab.viewLine()];
  let frames = 0;
  page.on("request", (request) => (frames += Number(request.url().endsWith("/frame"))));
  await save(DISC + [..."abcdefgh"].map((name) => `print ${name}${name} + ${"1 + ".repeat(25)}1\n`).join(""));
  await tab.expectText("#status", /last good picture/);
  const error = page.locator("#error");
  assert(await error.evaluate((panel) => panel.scrollWidth <= panel.clientWidth && panel.scrollHeight > panel.clientHeight));
  await error.press("ArrowDown");
  await page.waitForFunction(() => document.querySelector("#error")?.scrollTop);
  assert.deepEqual([await tab.box("#picture"), await tab.viewLine(), frames], [box, line, 0]);
});

test("leaving the page stops its frame", { skip: process.platform !== "linux" }, async (t) => {
  const { tab, page, child } = await sitting(t, SLOWEST);
  const ticks = async () => (await fs.readFile(`/proc/${child.pid}/stat`, "utf8")).split(" ").slice(13, 15).join();
  const isBusy = async () => (await ticks()) !== (await sleep(700).then(ticks));
  await tab.expectText("#status", /drawing/);
  assert(await isBusy());
  await page.goto("about:blank");
  for (let looks = 0; await isBusy(); looks++) assert(looks < 20, "frac is still at work");
});

test("many tabs at once each get their picture, and follow the script", async (t) => {
  const { tab, context, url, save } = await sitting(t, DISC, { viewport: { width: 560, height: 300 } });
  const tabs = [tab];
  while (tabs.length < 7) tabs.push(await Tab.open(context, url));
  await save(SLOW.replace("2000", "30"));
  for (const one of tabs) {
    await one.expectText("#view-line", /center/);
    await one.expectText("#status", /drawn in/);
  }
  await tab.page.close();
  await save(DISC);
  await tabs[6].expectColor([0.5, 0.5], RED);
});

test("removing `show` while zoomed gives the hint", async (t) => {
  const { tab, page, save } = await sitting(t, DISC);
  await tab.drawn();
  await tab.press("+");
  await save(DISC.replace(/show.*/, ""));
  await tab.expectText("#empty", /Nothing to draw yet/);
  assert((await page.isHidden("#error")) && (await page.isHidden("#picture")));
  await save(DISC);
  await tab.expectColor([0.1, 0.5], RED);
});

test("a phone gets large controls, a large picture, and the class on a tap", async (t) => {
  const { tab, page } = await sitting(t, DISC, { viewport: { width: 667, height: 375 }, hasTouch: true });
  await tab.drawn();
  assert((await tab.box("#picture")).height > 300);
  await tab.assertFitsAFinger();
  await tab.tap(0.5, 0.5);
  await tab.expectText("#class", /inside/);
  await tab.screenshot("phone-sideways");
  await page.setViewportSize({ width: 375, height: 667 });
  await page.waitForFunction(() => document.querySelector("aside")?.offsetLeft === 0);
  await tab.assertFitsAFinger();
});

test("the keyboard alone has a list of keys, the class, and a focus that stays", async (t) => {
  const { tab, page, save } = await sitting(t, DISC);
  await tab.drawn();
  await tab.press("?");
  await tab.expectText("#keys", /Return to the script's view/);
  await page.keyboard.press("Escape");
  assert.equal(await tab.focused(), "picture");
  await tab.press("+");
  await tab.expectText("#class", /inside/);
  await page.press("#slider-r", "ArrowRight");
  await save(`param other = 1\n${DISC}`);
  await page.locator("#slider-other").waitFor();
  assert.equal(await tab.focused(), "slider-r");
  for (const id of ["reset-parameters", "reset-view"]) {
    await page.press(`#${id}`, "Enter");
    await page.locator(`#${id}[aria-disabled=true]`).waitFor();
    await tab.drawn();
    assert.equal(await tab.focused(), id);
  }
});
