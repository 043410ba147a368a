// Chromium, and lotka's two pages in it. LOTKA names the program, and CHROMIUM may name the browser.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";

const program = process.env.LOTKA ?? "lotka";

export function lotka(...words) {
  return execFileSync(program, words, { encoding: "utf8", stdio: "pipe", maxBuffer: 1 << 28 });
}

export function launch() {
  return chromium.launch({
    executablePath:
      process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
    args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"],
  });
}

export async function serve(...words) {
  const server = spawn(program, ["explore", ...words, "--no-open"], {
    stdio: ["ignore", "pipe", "ignore"],
  });
  for await (const address of createInterface(server.stdout)) {
    return { address, stop: () => server.kill("SIGINT") && once(server, "exit") };
  }
  throw new Error("lotka explore printed no address");
}

/** Resolves when the page shows the answer to the last change. */
export function settled(page) {
  return page.waitForSelector("main[aria-busy=false]");
}

/** `page.faults` gathers uncaught errors, alerts and requests that go beyond the page's own. */
export async function open(browser, address, viewport = { width: 1360, height: 860 }) {
  const page = await browser.newPage({ viewport });
  page.faults = [];
  page.on("pageerror", (error) => page.faults.push(error.stack));
  page.on("dialog", (dialog) => {
    page.faults.push(dialog.message());
    return dialog.dismiss();
  });
  page.on("request", (request) => {
    if (new URL(request.url()).origin !== new URL(address).origin) page.faults.push(request.url());
  });
  await page.goto(address);
  await settled(page);
  return page;
}

export async function download(page, name) {
  const started = page.waitForEvent("download");
  await page.getByRole("button", { name, exact: true }).click();
  return readFileSync(await (await started).path(), "utf8");
}
