import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, extname, join } from "node:path";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, describe } from "vitest";

const onPath = (name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name));
const executablePath =
  process.env.CHROMIUM ?? ["chromium", "chromium-browser", "google-chrome"].flatMap(onPath).find(existsSync);

export const ISOLATION = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
};

/** A suite whose body gets `open(url)`. It skips without Chromium, except in CI. */
export function describeInChromium(name, body) {
  const skip = !executablePath && !process.env.CI;
  if (skip) console.warn(`${name}: skipped, since chromium is not on the PATH. Set CHROMIUM to its path.`);
  describe.skipIf(skip)(name, () => {
    let browser;
    beforeAll(async () => {
      browser = await chromium.launch({ executablePath, args: ["--disable-quic", "--enable-unsafe-swiftshader"] });
    });
    afterAll(() => browser?.close());
    body(async (url, prepare) => {
      const page = await browser.newPage();
      await prepare?.(page);
      await page.goto(url);
      return page;
    });
  });
}

/** Serves a folder on loopback; the root is an empty page unless there is an index.html. */
export async function serve(folder, headers = {}) {
  const server = createServer((request, response) => {
    const path = join(folder, new URL(request.url, "http://localhost").pathname.replace(/\/$/, "/index.html"));
    const type = { ".js": "text/javascript", ".css": "text/css" }[extname(path)] ?? "text/html";
    response.writeHead(existsSync(path) || request.url === "/" ? 200 : 404, { "Content-Type": type, ...headers });
    response.end(existsSync(path) ? readFileSync(path) : "<!doctype html><title>test</title>");
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  server.unref();
  return `http://127.0.0.1:${server.address().port}`;
}
