import * as lib from "blockfit";
import { expect, test } from "vitest";
import { describeInChromium, ISOLATION, serve } from "./support/browser.js";
import { ROOT } from "./support/files.js";
import { FITS, fingerprint } from "./support/fits.js";

/** As text, so that the test runner does not rewrite the imports. */
const fitInPage = (name, size) => `(async () => {
  const [lib, { FITS, fingerprint }] = await Promise.all([import("/dist/index.js"), import("/test/support/fits.js")]);
  const { data, options } = FITS.${name}.make(lib, ${size});
  return fingerprint(await lib.${name}(data, { ...options, threads: 2 }));
})()`;

async function fitInNode(name, size) {
  const { data, options } = FITS[name].make(lib, size);
  return fingerprint(await lib[name](data, options));
}

describeInChromium("in Chromium", (open) => {
  test("every fit gives the same bits as in Node", async () => {
    const page = await open(await serve(ROOT));
    for (const name of Object.keys(FITS))
      expect(await page.evaluate(fitInPage(name, 300)), name).toBe(await fitInNode(name, 300));
  });

  test.each([
    ["isolated", ISOLATION, 1],
    ["not isolated", {}, 0],
  ])("a large fit on a page that is %s gives the same bits", async (_, headers, workers) => {
    const countWorkers =
      "globalThis.started = 0; globalThis.Worker = class extends Worker { constructor(url) { super(url); started++; } };";
    const page = await open(await serve(ROOT, headers), (fresh) => fresh.addInitScript(countWorkers));
    expect(await page.evaluate(fitInPage("drsc", 100_000))).toBe(await fitInNode("drsc", 100_000));
    expect(await page.evaluate("started")).toBe(workers);
  });

  test("a policy that forbids workers leaves the fit to one thread", async () => {
    const page = await open(
      await serve(ROOT, { ...ISOLATION, "Content-Security-Policy": "script-src 'self' 'wasm-unsafe-eval'" }),
    );
    expect(await page.evaluate(fitInPage("drsc", 100_000))).toBe(await fitInNode("drsc", 100_000));
  });

  test("a policy that forbids WebAssembly gives an error that names the directive", async () => {
    const page = await open(await serve(ROOT, { "Content-Security-Policy": "script-src 'self'" }));
    await expect(page.evaluate(fitInPage("drsc", 300))).rejects.toThrow(/add 'wasm-unsafe-eval'/);
  });
});
