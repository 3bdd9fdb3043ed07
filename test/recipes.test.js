// The manual's `jsx` and `html` examples, which need a browser. docs.test.js runs the others.
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { describeInChromium, serve } from "./support/browser.js";
import { EXAMPLE_FILES } from "./support/example-files.js";
import { ROOT, scratch } from "./support/files.js";

const { folder, file } = scratch();
const recipes = readdirSync(join(ROOT, "docs"))
  .filter((name) => name.endsWith(".md"))
  .flatMap((name) => [...readFileSync(join(ROOT, "docs", name), "utf8").matchAll(/^```jsx\n(.*?)^```/gms)])
  .map(([, code]) => code);

describeInChromium("the recipes", (open) => {
  async function shown(word) {
    const contents = recipes.find((code) => code.includes(word));
    await build({
      stdin: { contents, loader: "jsx", resolveDir: ROOT },
      bundle: true,
      format: "esm",
      jsx: "automatic",
      outfile: join(folder, `${word}.js`),
      logLevel: "error",
    });
    file(
      `<!doctype html><div id="app" style="height: 400px"></div><script type="module" src="${word}.js"></script>`,
      `${word}.html`,
    );
    const errors = [];
    const page = await open(`${await serve(folder)}/${word}.html`, (fresh) =>
      fresh.on("pageerror", (error) => errors.push(error)),
    );
    return { page, errors };
  }

  test("sigma draws the karate club", async () => {
    const { page, errors } = await shown("Sigma");
    await page.waitForSelector("#app canvas");
    expect(errors).toEqual([]);
  });

  test("the explorer opens in a page's own element", async () => {
    const { page, errors } = await shown("explore");
    await page.waitForSelector("#app canvas");
    expect(errors).toEqual([]);
  });

  test("a page without a bundler fits the chosen file", async () => {
    mkdirSync(join(folder, "node_modules/blockfit"), { recursive: true });
    symlinkSync(join(ROOT, "dist"), join(folder, "node_modules/blockfit/dist"));
    file(readFileSync(join(ROOT, "docs/browser.md"), "utf8").match(/^```html\n(.*?)^```/ms)[1], "plain.html");
    const page = await open(`${await serve(folder)}/plain.html`);
    const logged = page.waitForEvent("console", (message) => message.type() === "log");
    await page.setInputFiles("input", file(EXAMPLE_FILES["edges.csv"], "edges.csv"));
    expect(await (await logged).args()[0].evaluate((fit) => fit.k)).toBe(3);
  });

  test("React lists the two teams", async () => {
    const { page, errors } = await shown("createRoot");
    await page.waitForSelector("#app p");
    expect([await page.locator("#app p").allTextContents(), errors]).toEqual([["b, a, c, d, e", "g, f, h, i, j"], []]);
  });
});

test("every jsx example has a test above", () => expect(recipes).toHaveLength(3));
