// Writes the README's picture: a screenshot of the demo's explorer. Run `npm run demo` first.
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
  args: ["--enable-unsafe-swiftshader"],
});
try {
  const page = await browser.newPage({
    viewport: { width: 1232, height: 760 },
    deviceScaleFactor: 1.5,
    reducedMotion: "reduce",
  });
  await page.goto(pathToFileURL("demo/report.html").href);
  await page.getByText("Western Africa").and(page.locator("#explorer *")).last().waitFor();
  await page.locator("#explorer canvas").first().waitFor();
  await page.locator("#explorer").screenshot({ path: "docs/explorer.png" });
} finally {
  await browser.close();
}
