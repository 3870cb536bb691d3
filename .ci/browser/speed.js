// Times the playground. Usage, in this folder: FRAC=… SITE=… CHROMIUM=… node speed.js [fused|plain] [SIDE] [EXAMPLE...]
// An example's time is the processor's, for running its script and writing a PNG on one thread. In the browser it is that
// of the second time, when the optimising compiler has caught up.

import { execFileSync } from "node:child_process";
import path from "node:path";
import { examples, startEngine } from "./engine.js";
import { firstBytes, url } from "./site.js";
import { browser, scratch } from "./support.js";

const [kind = "fused", side = "512", ...wanted] = process.argv.slice(2);

/** From opening the page, with nothing cached, to the sharp carpet. The window leaves it 1024 pixels. */
async function firstPicture() {
  const page = await browser.newPage({ viewport: { width: 2000, height: 1146 } });
  await page.goto(kind === "plain" ? `${url}?plain` : url, { waitUntil: "commit" });
  const time = await page.waitForFunction(() => document.body?.dataset.activity === "ready" && performance.now(), null, { polling: 5 });
  const result = `${Math.round(Number(await time.jsonValue()))} ms to ${await page.getAttribute("#picture", "width")} pixels`;
  await page.close();
  return result;
}

const session = await browser.newBrowserCDPSession();
async function browserSeconds() {
  const { processInfo } = await session.send("SystemInfo.getProcessInfo");
  return processInfo.filter(({ type }) => type === "renderer").reduce((sum, { cpuTime }) => sum + cpuTime, 0);
}

/** @param {string} name */
function nativeSeconds(name) {
  const command = ["render", `../../examples/${name}`, "--threads", "1", "--size", `${side}x${side}`, "-o", path.join(scratch, "a.png")];
  const timed = 'TIMEFORMAT="%U %S"; { time "$0" "$@" >/dev/null 2>&1; } 2>&1';
  const [user, system] = `${execFileSync("bash", ["-c", timed, process.env.FRAC ?? "frac", ...command])}`.split(" ").map(Number);
  return user + system;
}

for (let round = 0; round < 3; round++) console.log(`The first picture: ${await firstPicture()}`);
console.log(`The download: ${(firstBytes() / 1e6).toFixed(2)} MB`);

const engine = await startEngine(browser, kind === "plain" ? "plain" : "fused");
const ratios = [];
for (const script of await examples(wanted)) {
  const request = { width: Number(side), height: Number(side) };
  await engine(script, request);
  const before = await browserSeconds();
  const { seconds } = await engine(script, request);
  // The first counts the compiler's threads too, and the second any wait for a core.
  const [own, native] = [Math.min((await browserSeconds()) - before + 0.01, seconds), nativeSeconds(script.name)];
  ratios.push(own / native);
  console.log(`| ${script.name} | ${Math.round(1000 * native)} ms | ${Math.round(1000 * own)} ms | ${(own / native).toFixed(1)}× |`);
}
ratios.sort((a, b) => a - b);
console.log(`Median ${ratios[ratios.length >> 1].toFixed(1)}×, worst ${ratios.at(-1)?.toFixed(1)}×, over 6×: ${ratios.filter((ratio) => ratio > 6).length} of ${ratios.length}`);
await browser.close();
