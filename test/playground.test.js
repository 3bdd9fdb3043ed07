import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { request } from "node:http";
import { connect } from "node:net";
import { join } from "node:path";
import { detect, simulateSbm } from "blockfit";
import { formatGraph, parseResult, readGraph } from "blockfit/io";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { describeInChromium } from "./support/browser.js";
import { ROOT } from "./support/files.js";
import { FITS } from "./support/fits.js";
import { startPlayground } from "./support/playground.js";

const COMMAND = join(ROOT, "dist/cli.js");
const { graph, labels } = simulateSbm({ sizes: [40, 30], meanDegree: 12, mixing: 0.1 });
const name = (node) => `<img src=x onerror=alert(${node})>`;
const table = (header, row) => [header, ...[...graph.edges()].map(row)].join("\n");
const EDGES = table("source,target", ([a, b]) => `${name(a)},${name(b)}`);
const NODES = [
  "id,<b>side</b>,size",
  ...graph.ids.map((node) => `${name(node)},${"ab"[labels[node]]},${labels[node] + (node % 13) / 9}`),
].join("\n");

let server;
beforeAll(async () => {
  server = await startPlayground(COMMAND);
});
afterAll(() => server.stop());

describe("the playground's server", () => {
  async function ask(path, options = {}) {
    const [response] = await once(request(server.address, { path, ...options }).end(), "response");
    return response.resume();
  }

  test("serves its own files on loopback, with the headers for threads, and nothing else", async () => {
    expect(server.address).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
    expect((await ask("/?from=bookmark")).headers).toMatchObject({
      "content-type": "text/html; charset=utf-8",
      "cross-origin-opener-policy": "same-origin",
      "cross-origin-embedder-policy": "require-corp",
      "content-security-policy": expect.stringMatching(/^default-src 'none'/),
    });
    for (const path of ["/cli.js", "/../package.json", "/chunks/%2e%2e/cli.js", "/chunks/", "/%"])
      expect((await ask(path)).statusCode, path).toBe(404);
    expect((await ask("/", { method: "POST" })).statusCode).toBe(405);
    for (const [host, status] of Object.entries({ "localhost:80": 200, "a.test": 403, "localhost.a.test": 403 }))
      expect((await ask("/", { headers: { host } })).statusCode, host).toBe(status);
  });

  test("explains a port that is taken or is no port", () => {
    const start = (port) => spawnSync(process.execPath, [COMMAND, "playground", "--port", port], { encoding: "utf8" });
    const { port } = new URL(server.address);
    expect(start(port)).toMatchObject({ status: 1, stderr: expect.stringMatching(`Port ${port} is in use.*--port 0`) });
    expect(start("70000")).toMatchObject({ status: 1, stderr: expect.stringMatching("from 0 to 65535") });
  });

  test("stops on Ctrl-C, though a browser holds a connection", async () => {
    const own = await startPlayground(COMMAND);
    const socket = connect(Number(new URL(own.address).port), "127.0.0.1").on("error", () => {});
    await once(socket, "connect");
    expect(await own.stop()).toEqual([0, null]);
  });
});

describeInChromium("the playground", (open) => {
  const [requests, errors] = [[], []];
  let page;
  beforeAll(async () => {
    page = await open(server.address, (fresh) => {
      fresh.context().on("request", (sent) => requests.push(`${sent.method()} ${sent.url()}`));
      fresh.on("pageerror", (error) => errors.push(error));
      fresh.on("console", (message) => message.type() === "error" && errors.push(message.text()));
    });
  });

  /** The heading, once the page has finished with something that it names. */
  async function settled(title = "") {
    await page.waitForFunction(
      (text) => document.getElementById("busy").hidden && document.getElementById("status").textContent.includes(text),
      title,
      { polling: 20, timeout: 90_000 },
    );
    return page.textContent("#status");
  }

  async function drop(files, target = "main") {
    const dataTransfer = await page.evaluateHandle((entries) => {
      const transfer = new DataTransfer();
      for (const [fileName, text] of entries) transfer.items.add(new File([text], fileName));
      return transfer;
    }, Object.entries(files));
    await page.dispatchEvent(target, "drop", { dataTransfer });
  }

  const press = (selector) => page.press(selector, "Enter");

  async function saved(what) {
    const [download] = await Promise.all([page.waitForEvent("download"), press(`#saves [value=${what}]`)]);
    return readFileSync(await download.path(), "utf8");
  }

  test("it opens on an example in the explorer, with threads and no warning, and fits a phone", async () => {
    expect(await settled("flights")).toMatch(/^\d+ communities in an example/);
    expect(await page.textContent("#warnings")).toBe("");
    expect(await page.locator("#explorer").getByRole("region", { name: "Selection" }).count()).toBe(1);
    expect(await page.evaluate("crossOriginIsolated")).toBe(true);
    await page.setViewportSize({ width: 390, height: 760 });
    await page.waitForFunction(() => document.documentElement.scrollWidth === 390);
  });

  test("dropped files give Node's result, which can be saved", async () => {
    await drop({ "people.csv": NODES, "ties.csv": EDGES });
    expect(await settled("ties.csv")).toBe("2 communities in ties.csv");
    await page.selectOption("#truth", "<b>side</b>");
    await press("#run");
    await settled();
    expect(await page.textContent("#facts")).toContain('Against "<b>side</b>": 0 of 70 nodes differ');
    expect(await page.locator("b:text-is('side'), img[onerror]").count()).toBe(0);
    const read = await readGraph(EDGES, { nodes: NODES });
    expect(await saved("labels")).toBe(formatGraph(read, await detect(read), "csv"));
    expect(await saved("report")).toMatch(/<title>2 communities in ties.csv.*<script/s);
  });

  test("a node table may come after or before its network, and does not outlast it", async () => {
    const columns = () => page.locator("#columns label").allTextContents();
    await drop({ "first.csv": EDGES });
    await settled("first.csv");
    expect(await columns()).toEqual([]);
    await drop({ "people.csv": NODES.replace("id,", "who,") }, "[data-role=nodes]");
    await expect.poll(columns, { timeout: 30_000 }).toEqual(["<b>side</b>", "size"]);
    await page.dispatchEvent("#sample", "click");
    await drop({ "people.csv": NODES });
    await drop({ "second.csv": EDGES });
    await settled("second.csv");
    expect(await columns()).toEqual(["<b>side</b>", "size"]);
  });

  test("every method is offered, with the options that it takes", async () => {
    const methods = await page.locator("#method option").allTextContents();
    expect([...methods, "regressNetworks"].sort()).toEqual(Object.keys(FITS).sort());
    await page.check("#columns [value=size]");
    await page.fill("#k", "2");
    for (const method of ["casc", "ampBp", "leiden"]) {
      await page.selectOption("#method", method);
      await press("#run");
      expect(await settled()).toBe("2 communities in second.csv");
      expect(await page.textContent("#facts")).toContain(`Fitted by ${method} `);
    }
  });

  test("an error names the form's own field, and its button applies the remedy", async () => {
    await drop({ "signs.csv": table("source,target,weight", ([a, b]) => [a, b, labels[a] === labels[b] ? 1 : -1]) });
    expect(await settled("signs.csv")).toBe("Could not read signs.csv");
    expect(await page.textContent("#error")).toMatch(/^signs.csv.*line \d+.*set Negative weights to drop/);
    await press("#error button");
    expect(await page.evaluate("document.activeElement.name")).toBe("negative");
    await page.selectOption("#kind", "signed");
    expect(await settled()).toBe("2 communities in signs.csv");
  });

  test("each kind of edge gives the result of the reader's option", async () => {
    const text = table("source,target,year,type", ([a, b], row) => [a, b, 2001 + (row % 4), "xy"[row % 2]]);
    await drop({ "kinds.csv": text });
    await settled("kinds.csv");
    const kinds = { directed: true, twoMode: true, layer: "type", time: "year" };
    for (const [kind, value] of Object.entries(kinds)) {
      await page.selectOption("#kind", kind);
      if (kind === "time") await page.fill("[name=window]", "2").then(() => press("[name=window]"));
      await settled();
      const expected = await detect(await readGraph(text, { [kind]: value, window: kind === "time" ? 2 : undefined }));
      const { labels: found, explanation } = parseResult(await saved("result"));
      expect([found, explanation], kind).toEqual([expected.labels, expected.explanation]);
    }
  });

  test("a long fit shows progress and can be cancelled, and a file dropped during it replaces it", async () => {
    await press("summary:has-text('example')");
    await page.fill("#simulation [name=nodes]", "100000");
    await press("#simulation [name=nodes]");
    await page.waitForSelector("#status:has-text('Finding')");
    await page.selectOption("#method", "bsbm");
    await press("#run");
    await page.waitForFunction(() => document.getElementById("progress").value > 0);
    await press("#cancel");
    expect(await settled()).toBe("Cancelled");
    expect(await page.evaluate("document.activeElement.id")).toBe("status");
    await press("#retry");
    await drop({ "later.csv": EDGES });
    expect(await settled("later.csv")).toBe("2 communities in later.csv");
  });

  test("a fit that ends just as the next file arrives is never shown", async () => {
    const headings = await page.evaluate(
      (edges) =>
        new Promise((resolve) => {
          const [status, seen] = [document.getElementById("status"), []];
          new MutationObserver((changes) => {
            seen.push(...changes.map(({ addedNodes }) => addedNodes[0].textContent));
            if (/^\d.*newest/.test(status.textContent)) resolve(seen);
          }).observe(status, { childList: true });
          document.getElementById("run").click();
          // The page is held up until the fit's reply is waiting for it.
          for (const until = performance.now() + 700; performance.now() < until; );
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(new File([edges], "newest.csv"));
          status.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }),
      EDGES,
    );
    expect(headings.filter((heading) => /^\d/.test(heading))).toEqual(["2 communities in newest.csv"]);
    expect(await page.locator("#explorer > *").count()).toBe(1);
  });

  test("all along, nothing left the page and nothing failed", () => {
    expect(requests.filter((sent) => !sent.replace("blob:", "").startsWith(`GET ${server.address}`))).toEqual([]);
    expect(errors).toEqual([]);
  });
});
