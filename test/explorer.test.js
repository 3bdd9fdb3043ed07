import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { detect, Graph, sbm, simulateSbm, stability } from "blockfit";
import { explore, reportHtml } from "blockfit/report";
import { expect, test } from "vitest";
import { describeInChromium, serve } from "./support/browser.js";
import { ROOT, scratch } from "./support/files.js";
import { range } from "./support/graphs.js";

const { folder } = scratch();
const MARKUP = "</script><img src=x onerror=alert(1)>";
const NAMES = ["Zoë", "Zoëtrope", MARKUP, "=1+1", "Łukasz"];

const clique = (nodes) => nodes.flatMap((a) => nodes.filter((b) => a < b).map((b) => [a, b]));
const block = (first, size = 8) => range(size).map((i) => first + i);
const links = (edges, more) => edges.map(([source, target]) => ({ source, target, ...more }));

/** Four cliques of eight in a row, and above them two levels that the test sets. */
const graph = Graph.fromNodeLink({
  nodes: range(32).map((id) => ({ id, name: NAMES[id] ?? `Person ${id}`, club: `club ${id >> 3}`, age: 20.5 + id })),
  links: links([...[0, 8, 16, 24].flatMap((first) => clique(block(first))), [0, 8], [9, 16], [17, 24]]),
});
const level = (size) => ({ k: 32 / size, labels: Int32Array.from(range(32), (node) => Math.floor(node / size)) });
const fit = {
  ...(await detect(graph)),
  ...level(8),
  levels: [level(16), level(8)].map((own) => ({ ...own, descriptionLength: -1 })),
  level: 1,
  confidence: new Float32Array(32).fill(0.87),
};
fit.stability = { ...(await stability(graph, await detect(graph))), communities: [0.61, 0.72, 0.83, 0.94] };

/** A simulated graph, with its true communities as a fit. */
function planted(k, size, meanDegree) {
  const sizes = range(k).map(() => size);
  const { graph: own, labels } = simulateSbm({ sizes, meanDegree, mixing: 0.1 });
  return { graph: own, given: { method: "given", k, ids: [...own.ids], labels, sizes, converged: true, warnings: [] } };
}

test("a report has a script only on request, and then allows no other", async () => {
  expect(reportHtml(fit, { graph })).not.toContain("<script");
  const page = reportHtml(fit, { graph, interactive: true });
  expect(page).toMatch(/default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-[^']+'; img-src blob:"/);
  expect(page).not.toContain(MARKUP);
  expect(() => reportHtml(fit, { interactive: true })).toThrow("needs the graph");
  await expect(explore(null, graph, fit)).rejects.toThrow("takes an element");
});

test("100,000 nodes and 500,000 edges take under 12 MB, still picture included", () => {
  const { graph: large, given } = planted(200, 500, 10);
  const page = reportHtml(given, { graph: large, interactive: true });
  expect(page).toMatch(/id="still">.*<svg/s);
  expect(page.length).toBeLessThan(12e6);
});

describeInChromium("the explorer", (open) => {
  let pages = 0;

  /** Runs `steps` on a report, and fails on any error, dialog or request. */
  async function visit(ownGraph, ownFit, steps, prepare) {
    const [path, problems] = [join(folder, `${pages++}.html`), []];
    writeFileSync(path, reportHtml(ownFit, { graph: ownGraph, interactive: true }));
    const page = await open(pathToFileURL(path).href, async (fresh) => {
      fresh.setDefaultTimeout(15_000);
      fresh.on("pageerror", (error) => problems.push(error.message));
      fresh.on("dialog", (dialog) => problems.push(dialog.message()));
      fresh.on("request", (request) => /^(file|blob):/.test(request.url()) || problems.push(request.url()));
      await fresh.emulateMedia({ reducedMotion: "reduce" });
      await prepare?.(fresh);
    });
    await page.locator("#still").waitFor({ state: "detached" });
    const panel = page.getByRole("region", { name: "Selection" });
    const box = page.getByRole("combobox", { name: "Search" });
    await steps({
      page,
      panel,
      box,
      text: async () => (await panel.innerText()).replace(/\s+/g, " "),
      title: () => panel.getByRole("heading", { level: 2 }).textContent(),
      click: (name) => panel.getByRole("button", { name }).first().click(),
      async find(sought) {
        await box.fill(sought);
        await box.press("Enter");
      },
      async save(format) {
        const download = page.waitForEvent("download");
        await page.getByRole("button", { name: new RegExp(`as ${format}`) }).click();
        return readFileSync(await (await download).path(), format === "PNG" ? null : "utf8");
      },
    });
    expect(problems).toEqual([]);
    await page.close();
  }

  const drawn = (page) =>
    page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
  /** The middle of the ring round the selected node. */
  async function ring(page) {
    await drawn(page);
    const { x, y, width } = await page.locator(".surface circle[fill=none]").boundingBox();
    return [x + width / 2, y + width / 2];
  }

  test("finds nodes, opens communities, changes level and colour, and saves", () =>
    visit(graph, fit, async ({ page, panel, box, text, title, click, find, save }) => {
      expect(await page.locator(".surface canvas").count()).toBeGreaterThan(0);
      await find("ZOE");
      expect(await text()).toMatch(
        /Zoë id 0 Links 8 Confidence 87% .*Community 0 .*club 0 .*Neighbours \(8\) .*1 Person 8/,
      );
      for (const [sought, name] of [
        ["lukasz", "Łukasz"],
        ["31", "Person 31"],
        ["</script>", MARKUP],
      ]) {
        await find(sought);
        expect(await title()).toBe(name);
      }
      await find("nobody");
      expect(await page.getByRole("listbox").innerText()).toBe("Nothing matches.");
      await box.fill("zoe");
      await box.press("ArrowDown");
      await box.press("Enter");
      expect(await title()).toBe("Zoëtrope");

      await click(/club 0/);
      expect(await text()).toMatch(
        /Nodes 8 Links inside 98% Confidence 87% Stability 61% Traits club: club 0 100% of members/,
      );
      const rows = (await save("CSV")).trim().split("\n");
      expect(rows[0]).toBe("id,name,community,confidence,stability,club,age");
      expect(
        rows
          .slice(1)
          .map((row) => Number.parseInt(row, 10))
          .sort(),
      ).toEqual(block(0));
      expect(rows).toContainEqual(expect.stringMatching(/^3,'=1\+1,0,0.87,[\d.]+,club 0,23.5$/));
      const svg = await save("SVG");
      expect(svg).toContain("&lt;/script&gt;");
      expect(
        await page.evaluate(
          (own) => new DOMParser().parseFromString(own, "image/svg+xml").documentElement.tagName,
          svg,
        ),
      ).toBe("svg");
      const png = await save("PNG");
      expect([png.toString("latin1", 1, 4), png.readUInt32BE(16)]).toEqual(["PNG", 2 * svg.match(/width="(\d+)"/)[1]]);

      await click(/ 16$/);
      expect(await text()).toMatch(/Nodes 16 .*Divides into/);
      expect(await text()).not.toContain("Stability");
      await click(/club 1 8$/);
      expect(await text()).toContain("Stability 72%");
      await page.keyboard.press("Escape");
      await page.getByLabel("Level", { exact: true }).selectOption({ index: 0 });
      expect(await title()).toBe("2 communities");

      await page.getByLabel("Colour").selectOption("age");
      await click(/^20.5 to 25.5/);
      expect(await text()).toContain("age: 20.5 to 25.5 6 nodes");
      await page.getByLabel("Colour").selectOption("club");
      await click(/^club 3/);
      expect(await panel.getByRole("listitem").count()).toBe(8);
    }));

  test("moves by keys, mouse, wheel and pinch, and draws each node where a click finds it", () =>
    visit(graph, fit, async ({ page, box, title, find }) => {
      await find("Person 12");
      const surface = page.getByRole("application");
      await surface.scrollIntoViewIfNeeded();
      const [x, y] = await ring(page);
      const shot = await page.screenshot({ clip: { x, y, width: 1, height: 1 } });
      const pixel = await page.evaluate(
        async (bytes) => {
          const context = new OffscreenCanvas(1, 1).getContext("2d");
          context.drawImage(await createImageBitmap(new Blob([Uint8Array.from(bytes)])), 0, 0);
          return [...context.getImageData(0, 0, 1, 1).data];
        },
        [...shot],
      );
      expect(pixel).toEqual([0xe6, 0x9f, 0x00, 255]);
      await surface.press("ArrowLeft");
      expect((await ring(page))[0]).toBeCloseTo(x + 60, 0);
      await page.mouse.move(x + 60, y);
      await page.mouse.down();
      await page.mouse.move(x, y);
      await page.mouse.up();
      await page.mouse.wheel(0, -100);
      expect((await ring(page))[0]).toBeCloseTo(x, 0);
      const [touch, near] = [await page.context().newCDPSession(page), await ring(page)];
      const fingers = (apart) => [0, 1].map((id) => ({ id, x: near[0] - 20 - id * apart, y: near[1] }));
      await touch.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: fingers(40) });
      await touch.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: fingers(80) });
      await touch.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
      expect((await ring(page))[0]).toBeCloseTo(near[0] + 20, 0);
      await find("Person 13");
      await page.mouse.click(...(await ring(page)));
      expect(await title()).toBe("Person 13");
      await surface.press("/");
      expect(await box.evaluate((own) => own.matches(":focus"))).toBe(true);
    }));

  test("steps through time", async () => {
    const groups = (time) => (time < 2 ? [block(0, 20), block(20, 10)] : [block(0, 10), block(10, 10), block(20, 10)]);
    const edges = range(4).flatMap((time) => links(groups(time).flatMap(clique), { time }));
    const timed = Graph.fromEdges(edges, { time: "time" });
    await visit(timed, await detect(timed), async ({ page, text, find }) => {
      await page.getByRole("button", { name: "Next slice" }).click();
      expect(await text()).toContain("2 communities in slice 0 30 nodes, 235 edges");
      await page.getByRole("slider", { name: "Time" }).fill("2");
      expect(await text()).toMatch(/3 communities in slice 2 30 nodes, 135 edges .*splits into/);
      await find("25");
      expect(await text()).toMatch(/Over time \d slice 0 to 3/);
    });
  });

  test("shows negative edges and overlaps without WebGL, on a dark phone", async () => {
    const edges = [
      ...links(
        [0, 8].flatMap((first) => clique(block(first))),
        { weight: 1 },
      ),
      ...links(
        [
          [0, 8],
          [0, 9],
        ],
        { weight: -2 },
      ),
    ];
    const signed = Graph.fromEdges(edges, { negative: "signed" });
    const found = await detect(signed);
    const overlaps = Array.from(found.labels, (label, node) => (node === 0 ? [label, 1 - label] : [label]));
    const overlapStrengths = overlaps.map((own) => (own.length > 1 ? [0.7, 0.3] : [1]));
    async function prepare(page) {
      await page.setViewportSize({ width: 360, height: 700 });
      await page.emulateMedia({ colorScheme: "dark" });
      await page.addInitScript(() => {
        const { getContext } = HTMLCanvasElement.prototype;
        HTMLCanvasElement.prototype.getContext = function (kind) {
          return kind === "2d" ? getContext.call(this, kind) : null;
        };
      });
    }
    await visit(
      signed,
      { ...found, overlaps, overlapStrengths },
      async ({ page, text, find }) => {
        await drawn(page);
        expect(await page.locator(".surface canvas").count()).toBe(0);
        expect(await page.locator(".surface circle").count()).toBe(16);
        expect(await page.locator("[stroke-dasharray] path").count()).toBe(2);
        expect(await page.locator(".surface path[fill]").count()).toBe(2);
        await find("0");
        expect(await text()).toMatch(/70% .*30% .*Neighbours \(7\) .*Negative edges \(2\) weight \d 8 -2/);
        const look = (own) => [getComputedStyle(own).colorScheme, own.scrollWidth <= own.clientWidth];
        expect(await page.locator(".explorer").evaluate(look)).toEqual(["dark", true]);
      },
      prepare,
    );
  });

  test("tells a directed node's edges apart, in a block model", async () => {
    const directed = Graph.fromEdges([...clique(block(0)), ...clique(block(8)), [3, 2]], { directed: true });
    await visit(directed, await sbm(directed), async ({ text, find }) => {
      await find("2");
      expect(await text()).toMatch(/Linked both ways \(1\) \d 3 Links to \(4\) .*Linked from \(2\)/);
    });
  });

  test("opens a large network as a map whose communities expand", async () => {
    const { graph: large, given } = planted(30, 170, 6);
    await visit(large, given, async ({ page, panel, text, click, save }) => {
      const discs = page.locator(".surface circle");
      expect(await discs.count()).toBe(30);
      await discs.first().click({ force: true });
      expect(await text()).toContain("Nodes 170");
      expect((await save("SVG")).match(/<circle/g).length).toBeGreaterThan(170);
      const listed = await panel.getByRole("listitem").count();
      await click(/Show more/);
      expect(await panel.getByRole("listitem").count()).toBe(listed + 100);
    });
  });

  test("lives in another page without sharing styles, and leaves it as it was", async () => {
    const page = await open(await serve(join(ROOT, "dist")));
    const seen = await page.evaluate(
      async (edges) => {
        const [{ detect }, { explore }] = await Promise.all(
          ["/index.js", "/report.js"].map(new Function("path", "return import(path)")),
        );
        document.body.innerHTML = `<style>* { color: red !important; letter-spacing: 9px } h2 { display: none }</style><h3>own</h3><p style="height: 500px"></p>`;
        const [place, size] = [
          document.querySelector("p"),
          () => getComputedStyle(document.querySelector("h3")).fontSize,
        ];
        const before = size();
        const explorer = await explore(place, edges, await detect(edges), { theme: "light" });
        const root = place.firstChild.shadowRoot;
        const { color, letterSpacing, display } = getComputedStyle(root.querySelector("h2"));
        const during = [color, letterSpacing, display, root.querySelector(".explorer").offsetHeight, size() === before];
        explorer.destroy();
        return [...during, place.childElementCount];
      },
      [...clique(block(0)), ...clique(block(8))],
    );
    expect(seen).toEqual(["rgb(27, 36, 48)", "normal", "block", 500, true, 0]);
    await page.close();
  });
});
