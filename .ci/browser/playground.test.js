// The playground, as `web/build` makes it.

import assert from "node:assert/strict";
import fs from "node:fs/promises";
import path from "node:path";
import { test } from "node:test";
import { firstBytes, url } from "./site.js";
import { BLUE, ENDLESS, RED, Tab, WHITE, frac, profile, scratch } from "./support.js";

/** @import { BrowserContextOptions } from "playwright-core" */
/** @import { TestContext } from "node:test" */

const DISC = 'param r = 1/2 in 0..1\nview x = -1..1, y = -1..1\nshow disk(r) with color = "red"\n';

class Playground extends Tab {
  /** Replaces the script. @param {string} text */
  async write(text) {
    await this.page.locator(".cm-content").press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
  }

  /** @param {string} name */
  async openExample(name) {
    await this.page.click("#show-gallery");
    await this.page.click(`.example[name=${name}]`);
    await this.expectText("#file", `${name}.frac`);
  }

  /** @param {Record<string, string | Buffer>} files */
  async drop(files) {
    const encoded = Object.entries(files).map(([name, content]) => [name, [...Buffer.from(content)]]);
    await this.page.locator(".cm-content").evaluate((target, files) => {
      const dataTransfer = new DataTransfer();
      for (const [name, bytes] of files) dataTransfer.items.add(new File([new Uint8Array(/** @type {number[]} */ (bytes))], `${name}`));
      target.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    }, encoded);
  }

  async link() {
    await this.page.click("#share");
    await this.expectText("#link-status", /cop/i);
    const link = await this.page.inputValue("#link");
    await this.page.keyboard.press("Escape");
    return link;
  }
}

/** A first visit. @param {TestContext} t @param {BrowserContextOptions} [options] */
async function visit(t, address = url, options) {
  const { context, close } = await profile(url, { viewport: { width: 1200, height: 560 }, ...options });
  t.after(close);
  const tab = new Playground((await Tab.open(context, address)).page);
  return { tab, page: tab.page, context };
}

/** @param {string} text */
function linkTo(text) {
  return `${url}#script=${encodeURIComponent(text)}`;
}

test("opens on the carpet after under 3 MB, and follows as you type", async (t) => {
  const { tab } = await visit(t, url, { viewport: { width: 1360, height: 800 } });
  assert((await tab.inked()) > 0.3);
  await tab.expectText(".cm-content .keyword", "show");
  assert(firstBytes() < 3e6, `${firstBytes()} bytes`);
  await tab.screenshot("playground");
  await tab.write(`${DISC}print "<b>one</b>", 1/3 + 1/6`);
  await tab.expectColor([0.5, 0.5], RED);
  await tab.expectText("#output", "<b>one</b> 1/2");
});

test("the editor marks mistakes, completes names and explains them", async (t) => {
  const { tab, page } = await visit(t, linkTo('print "é😀"; show dsik(1)'));
  await tab.expectText(".cm-lintRange-error", /^dsik$/);
  await tab.expectText("#error", /did you mean `disk`/);
  await tab.write("# é😀\nlet third = 1/3\nprint ");
  await page.keyboard.type("thi");
  await tab.expectText(".cm-tooltip-autocomplete", /third/);
  await page.locator(".cm-completionLabel", { hasText: "third" }).click();
  await tab.expectText("#output", "1/3");
  await page.keyboard.type(" + atan2(3, ");
  await tab.expectText("#help", /^atan2\(\w, \w\).*angle/);
  await tab.expectText("#help b", /^[bx]$/);
  await page.keyboard.type("4");
  await tab.expectText("#output", "0.9768");
  await page.locator(".cm-content .call").hover();
  await tab.expectText(".cm-tooltip .card", /angle/);
  await tab.screenshot("editor");
});

test("a runaway script or frame can be stopped, and an edit replaces it", async (t) => {
  const { tab, page } = await visit(t, linkTo(ENDLESS));
  await tab.expectText("#status", /running the script/);
  await page.click("#run");
  await tab.expectText("#error", /stopped/);
  await page.click("#run");
  await tab.expectText("#status", /running the script/);
  await tab.write("view x = 0..1, y = 0..1\nshow sum(sin(n^2 * x * y) / n^2 for n in 1..inf) == y");
  await tab.expectText("#status", /drawing/);
  await page.click("#run");
  await tab.expectText("#status", /stopped/);
  await tab.write(DISC);
  await tab.expectColor([0.5, 0.5], RED);
});

test("a script that is too deep for a browser is an error, after which the next one runs", async (t) => {
  const calls = Array.from({ length: 9000 }, (_, k) => `let f${k + 1}(t) = f${k}(t) + 1\n`).join("");
  const { tab } = await visit(t, linkTo(`let f0(t) = t\n${calls}print f9000(0)`));
  await tab.expectText("#error", /too (large or too )?deep|limit/);
  await tab.write(DISC);
  await tab.expectColor([0.5, 0.5], RED);
});

test("a link holds the script, the view and the sliders", async (t) => {
  const { tab, page } = await visit(t, `${url}#script=${encodeURI(`${DISC}print 1 + 1, "a&b=c"`)} # 5%`);
  await tab.expectText("#output", "2 a&b=c");
  await page.locator("input[name=r]").fill("0.25");
  await tab.press("+", "ArrowUp");
  const link = await tab.link();
  const other = (await visit(t, link)).tab;
  await other.expectColor([0.5, 0.6], RED);
  await other.expectColor([0.1, 0.6], WHITE);
  assert.equal(await other.viewLine(), await tab.viewLine());
  await other.page.goto(link.slice(0, -20));
  await other.expectText("#toast", /damaged/);
  await other.expectColor([0.5, 0.6], RED);
});

test("work outlasts a reload, an example, a link and another tab's edit", async (t) => {
  const { tab, page, context } = await visit(t, linkTo(DISC));
  await tab.write(`${DISC.replace("red", "blue")}# mine`);
  await tab.expectColor([0.5, 0.5], BLUE);
  await tab.press("+");
  await page.reload();
  await tab.expectColor([0.1, 0.5], BLUE);

  const second = new Playground((await Tab.open(context, url)).page);
  await second.expectText(".cm-content", "# mine");
  await second.write(`${DISC}# the second tab's`);
  await second.expectColor([0.5, 0.5], RED);
  await second.openExample("tide");
  await second.expectText("#output", /level at 4:00/);
  await tab.write(`${DISC}# the first tab's`);
  await page.goto(linkTo("print 42"));
  await tab.expectText("#output", "42");

  await page.click("#show-gallery");
  assert.deepEqual((await page.locator(".own code").allTextContents()).sort(), ["# the first tab's", "# the second tab's"]);
  await page.waitForFunction(() => /** @type {HTMLImageElement} */ (document.querySelector(".example img"))?.naturalWidth);
  await tab.screenshot("gallery");
  await page.locator(".own", { hasText: "first" }).click();
  await tab.expectColor([0.5, 0.5], RED);
});

test("a script from a link stays text, and reaches no file", async (t) => {
  const { tab, page } = await visit(t);
  await tab.drop({ "private.csv": "t,u\n0,1\n1,31337\n" });
  await tab.expectText("#output", "2 rows");
  for (const file of ["private.csv", "index.html", "../class/index.html"]) {
    await page.goto(linkTo(`# <img src=x>\nlet rows = points("${file}")\nprint rows, "<img src=x>"`));
    await tab.expectText("#error", `cannot read \`${file}\``);
  }
  await page.goto(linkTo('# <img src=x>\nlet a = 1\nprint "<img src=x>", a\nview title = "<img src=x>"\nshow disk(a)'));
  await tab.expectText("#output", "<img src=x> 1");
  assert.equal(await page.locator("img[src=x]").count(), 0);
});

test("dropped files open", async (t) => {
  const { tab, page } = await visit(t, linkTo(DISC), { viewport: { width: 1120, height: 400 } });
  await fs.writeFile(path.join(scratch, "t.csv"), "0,0\n1,2\n2,1\n");
  await fs.writeFile(path.join(scratch, "p.frac"), 'param r = 1\nshow path(points("t.csv")) | disk(r)\n');
  await frac("render", "p.frac", "--set", "r=1/4", "--view", "-1..3,-1..3", "--size", "32");
  for (const [name, content, words] of /** @type {[string, string | Buffer, string][]} */ ([
    ["a.frac", Buffer.from("\ufeff# Zoë\r\nshow disk(1)\r\n", "utf16le"), "# Zoë"],
    ["b.ifs", "tri {\n.5 0 0 .5 0 0 .3\n.5 0 0 .5 .5 0 .3\n.5 0 0 .5 0 .5 .4\n}\n", "ifs tri"],
    ["c.l", "Koch {\nAngle 6\nAxiom F\nF=F+F--F+F\n}\n", "lsystem"],
    ["d.kfr", "Re: -0.75\r\nIm: 0.1\r\nZoom: 4\r\nIterations: 50\r\n", "center = (-0.75, 0.1)"],
    ["e.csv", "day;level;wind\n1;0,5;3\n2;1,5;4\n3;1;5\n", 'points("e.csv")'],
    ["f.png", await fs.readFile(path.join(scratch, "p.png")), "param r = 1/4"],
    ["g.frm", "One { z = 0: z = sqr(z) + pixel, |z| <= 4 }\nTwo { z = pixel: z = sqr(z) - 1, |z| <= 4 }\n", "# One"],
  ])) {
    await tab.drop({ [name]: content });
    await tab.expectText(".cm-content", words);
    assert((await tab.inked()) > 0.001, name);
  }
  await page.selectOption("#entry", "Two");
  await tab.expectText(".cm-content", "# Two");
  await tab.drop({ "h.png": "no picture" });
  await tab.expectText("#toast", /cannot read `h.png`/);

  await tab.write('use "size.frac"\nprint size');
  await tab.expectText("#error", /drop that file on the page/);
  await tab.drop({ "size.frac": "let size = 77" });
  await tab.expectText("#output", "77");
  await (await visit(t, await tab.link())).tab.expectText("#output", "77");
});

test("PNG, SVG, PDF and STL download", async (t) => {
  const { tab } = await visit(t, linkTo(DISC));
  await tab.drawn();
  await fs.writeFile(path.join(scratch, "kept.png"), (await tab.download("#download")).bytes);
  await frac("render", "kept.png", "-o", "again.png");
  assert(await tab.shows(await fs.readFile(path.join(scratch, "again.png"))));
  assert.match(`${(await tab.download("[data-format=svg]")).bytes}`, /<svg[^]*<path/);
  assert.match(`${(await tab.download("[data-format=pdf]")).bytes}`, /^%PDF-/);
  assert.equal(`${(await tab.download("#save-script")).bytes}`, DISC);
  await tab.page.click("[data-format=stl]");
  await tab.expectText("#toast", /^Error/);
  await tab.write("show box(0..1, 0..1, 0..1)");
  await tab.expectText("#view-line", /from/);
  const { name, bytes } = await tab.download("[data-format=stl]");
  assert(name === "shared.stl" && bytes.readUInt32LE(80) >= 12 && bytes.length === 84 + 50 * bytes.readUInt32LE(80));
});

test("each step of the tutorial runs, on a phone too", async (t) => {
  const { tab, page } = await visit(t, linkTo(DISC), { viewport: { width: 375, height: 667 }, hasTouch: true });
  await tab.drawn();
  assert((await tab.box("#picture")).width > 240);
  await tab.screenshot("phone");
  await page.click("#learn");
  await tab.expectText("#output", "3/10 1/2");
  await tab.assertFitsAFinger();
  for (let step = 2; (await page.getAttribute("#lesson-next", "aria-disabled")) === "false"; step++) {
    await page.click("#lesson-next");
    await tab.expectText("#lesson-title", `${step}/`);
    await tab.expectText("#status", /drawn in/);
  }
  await tab.expectText("#lesson-title", /Keep it/);
  await page.click("#panes [name=controls]");
  await tab.assertFitsAFinger();
});
