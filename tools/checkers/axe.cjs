// node axe.cjs BROWSER URL, in the folder with node_modules: axe's findings as a JSON list.
const installed = require("node:module").createRequire(`${process.cwd()}/`);
const [executablePath, url] = process.argv.slice(2);
const WIDTHS = [1280, 375];

(async () => {
  // Chromium will not start as root with its sandbox, as in a container.
  const args = process.getuid?.() === 0 ? ["--no-sandbox"] : [];
  const browser = await installed("puppeteer-core").launch({ executablePath, args, pipe: true });
  try {
    const page = await browser.newPage();
    await page.goto(url);
    await page.evaluate(installed("axe-core").source);
    const findings = [];
    for (const width of WIDTHS) {
      await page.setViewport({ width, height: 900 });
      const { violations } = await page.evaluate(() => axe.run());
      for (const { id, help, nodes } of violations) {
        findings.push(`${id} at ${width} px: ${help} (${nodes.length}, first ${nodes[0].target})`);
      }
    }
    console.log(JSON.stringify(findings));
  } finally {
    await browser.close();
  }
})();
