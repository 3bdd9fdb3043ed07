import { readFileSync } from "node:fs";
import { join } from "node:path";
import { detect, simulateSbm } from "blockfit";
import { formatGraph, parseResult, readGraph } from "blockfit/io";
import { build } from "vite";
import { beforeAll, expect, test } from "vitest";
import { describeInChromium, ISOLATION, serve } from "./support/browser.js";
import { ROOT, scratch } from "./support/files.js";
import { FITS } from "./support/fits.js";
import { cliqueEdges, range } from "./support/graphs.js";

const { folder } = scratch();
const { graph, labels } = simulateSbm({ sizes: [40, 30], meanDegree: 12, mixing: 0.1 });
const name = (node) => `<img src=x onerror=alert(${node})>`;
const EDGES = ["source,target", ...[...graph.edges()].map(([a, b]) => `${name(a)},${name(b)}`)].join("\n");
const NODES = [
  "id,<b>side</b>,size",
  ...graph.ids.map((node) => `${name(node)},${"ab"[labels[node]]},${labels[node] + (node % 13) / 9}`),
].join("\n");

describeInChromium("the playground", (open) => {
  let address;
  beforeAll(async () => {
    await build({
      root: join(ROOT, "examples/playground"),
      logLevel: "error",
      build: { outDir: folder, emptyOutDir: true },
    });
    address = await serve(folder, ISOLATION);
  });

  const outcome = (page) => page.waitForSelector("#result:not([hidden]), #error:not(:empty)", { timeout: 90_000 });
  const ready = (page) => page.waitForSelector("#status:has-text('Ready')");

  async function started() {
    const [requests, errors] = [[], []];
    const page = await open(address, (fresh) => {
      fresh.context().on("request", (request) => requests.push(`${request.method()} ${request.url()}`));
      fresh.on("pageerror", (error) => errors.push(error));
    });
    await outcome(page);
    return { page, requests, errors };
  }

  async function drop(page, files) {
    const dataTransfer = await page.evaluateHandle((entries) => {
      const transfer = new DataTransfer();
      for (const [fileName, text] of entries) transfer.items.add(new File([text], fileName));
      return transfer;
    }, Object.entries(files));
    await page.dispatchEvent("main", "drop", { dataTransfer });
  }

  test("dropped files give Node's labels, as a download, and nothing leaves the page", async () => {
    const { page, requests, errors } = await started();
    expect(await page.textContent("#status")).toMatch(/^5 communities/);
    await drop(page, { "nodes.csv": NODES, "edges.csv": EDGES });
    await ready(page);
    await page.selectOption("#truth", "<b>side</b>");
    await page.click("#run");
    await outcome(page);
    expect(await page.textContent("#explanation")).toContain('Against "<b>side</b>": 0 of 70 nodes differ');
    expect(await page.locator("b, img[onerror]").count()).toBe(0);
    expect(await page.locator("#network canvas").count()).toBeGreaterThan(0);
    await page.waitForFunction(
      () => document.images.length > 3 && [...document.images].every((image) => image.naturalWidth > 0),
    );

    const [download] = await Promise.all([page.waitForEvent("download"), page.click("#labels[href]")]);
    const read = await readGraph(EDGES, { nodes: NODES });
    expect(readFileSync(await download.path(), "utf8")).toBe(formatGraph(read, await detect(read), "csv"));
    expect(requests.filter((request) => !request.replace("blob:", "").startsWith(`GET ${address}/`))).toEqual([]);
    expect(errors).toEqual([]);
  });

  test("the legend, cards, search, hover, levels, column types and downloads tell who is where", async () => {
    const { page, errors } = await started();
    const edges = range(12).flatMap((team) => [
      ...cliqueEdges(8, 8 * team),
      ...range(8).map((i) => [8 * team + i, 8 * (team ^ 1) + (i % 3)]),
      [8 * team, (8 * team + 17) % 96],
    ]);
    const nodes = range(96).map((node) => `${node},Person ${node},${node >> 3}`);
    await drop(page, {
      "edges.csv": `source,target\n${edges.join("\n")}`,
      "nodes.csv": `id,name,floor\n${nodes.join("\n")}`,
    });
    await ready(page);
    await page.selectOption("select[name=floor]", "categorical");
    await page.click("#run");
    await outcome(page);
    expect(await page.textContent("#legend li")).toMatch(/^0 · floor: \d/);
    expect(await page.textContent("#cards article")).toMatch(
      /^Community 0.*floor: \d+ \(\d+% of members.*Central: Person/s,
    );

    const counts = [];
    for (const key of ["Home", "End"]) {
      await page.press("#level", key);
      await page.waitForFunction(() =>
        document.querySelector("#level-name").textContent.startsWith(`${document.querySelector("#level").value}:`),
      );
      counts.push(await page.locator("#cards article").count());
    }
    expect(counts[0]).toBeLessThan(counts[1]);
    const [download] = await Promise.all([page.waitForEvent("download"), page.click("#saved[href]")]);
    const saved = parseResult(readFileSync(await download.path(), "utf8"));
    expect(saved.k).toBe(counts[1]);
    await page.fill("#search", "person 42");
    await page.waitForSelector(`#found:has-text("Person 42 is in community ${saved.labels[42]}")`);

    const box = await page.locator("#network").boundingBox();
    for (let step = 0; step < 900 && !(await page.textContent("#hovered")); step++)
      await page.mouse.move(box.x + box.width * (0.3 + (step % 30) / 75), box.y + box.height * (0.15 + step / 1300));
    expect(await page.textContent("#hovered")).toMatch(/^Person \d+, in community \d+$/);
    expect(errors).toEqual([]);
  });

  test("on a phone the result is in view, and directions are used when asked for", async () => {
    const page = await open(address, (fresh) => fresh.setViewportSize({ width: 390, height: 760 }));
    await outcome(page);
    await page.setInputFiles("#graph-file", { name: "e.csv", mimeType: "text/csv", buffer: Buffer.from(EDGES) });
    await page.check("#directed");
    await ready(page);
    await page.click("#run");
    await outcome(page);
    expect(await page.textContent("#explanation")).toMatch(/Directions were used/);
    const { y } = await page.locator("#network").boundingBox();
    expect([y > 0, y < 600, await page.evaluate("document.documentElement.scrollWidth")]).toEqual([true, true, 390]);
  });

  test("every method runs, and a bad file is explained", async () => {
    const { page } = await started();
    const methods = await page.locator("#method option").allTextContents();
    expect([...methods, "regressNetworks"].sort()).toEqual(Object.keys(FITS).sort());
    await page.setInputFiles("#graph-file", { name: "e.csv", mimeType: "text/csv", buffer: Buffer.from(EDGES) });
    await page.setInputFiles("#nodes-file", { name: "n.csv", mimeType: "text/csv", buffer: Buffer.from(NODES) });
    await page.check("input[value=size]");
    await page.fill("#k", "2");
    for (const method of methods) {
      await page.selectOption("#method", method);
      await page.click("#run");
      await outcome(page);
      expect(`${await page.textContent("#error")}${await page.textContent("#status")}`).toMatch(
        `2 communities, by ${method} `,
      );
    }
    await drop(page, { "broken.csv": "source,target,weight\na,b,1\nb,c,-1\n" });
    await outcome(page);
    expect(await page.textContent("#error")).toMatch(/broken.csv.*line 3/);
  });

  test("at 100,000 nodes the keyboard alone simulates, follows progress, cancels and fits", async () => {
    const { page, errors } = await started();
    const tabTo = async (id) => {
      for (let presses = 0; presses < 60 && (await page.evaluate("document.activeElement.id")) !== id; presses++)
        await page.keyboard.press("Tab");
      expect(await page.evaluate("document.activeElement.id")).toBe(id);
    };
    await tabTo("nodes");
    await page.keyboard.type("100000\n");
    await page.waitForSelector("#data:has-text('100,000 nodes')");
    await tabTo("method");
    await page.keyboard.type("bsbm");
    await tabTo("run");
    await page.keyboard.press("Enter");
    await page.waitForSelector("#stage:has-text('sampling')");
    expect(await page.evaluate("document.getElementById('progress').value")).toBeGreaterThan(0);
    await tabTo("cancel");
    await page.keyboard.press("Enter");
    await page.waitForSelector("#status:has-text('Cancelled')");
    expect(await page.evaluate("document.activeElement.id")).toBe("run");

    await tabTo("method");
    await page.keyboard.press("Home");
    await tabTo("run");
    await page.keyboard.press("Enter");
    await outcome(page);
    expect(await page.textContent("#status")).toMatch(/^5 communities, by detect/);
    await page.waitForSelector("#labels[href]");
    await tabTo("labels");
    expect(errors).toEqual([]);
  });
});
