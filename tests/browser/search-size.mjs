// Prints how many kB a first query downloads in Chromium, with gen's search and with Pagefind's.
//
//     node tests/browser/search-size.mjs OUTPUT_FOLDER QUERY...
//
// Pagefind is measured if the folder holds its index. It fetches five results, as its own dialog does.

import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import zlib from "node:zlib";
import { openPage, serveFolder } from "./harness.mjs";

const [folder, ...queries] = process.argv.slice(2);

const SEARCHES = {
  async gen(page, query) {
    await page.keyboard.press("/");
    await page.getByRole("combobox").fill(query);
    await page.getByRole("status").filter({ hasText: /results/i }).waitFor();
  },
  pagefind: (page, query) =>
    page.evaluate(async (words) => {
      const { results } = await (await import("/pagefind/pagefind.js")).search(words);
      await Promise.all(results.slice(0, 5).map((result) => result.data()));
    }, query),
};

for (const name of fs.existsSync(path.join(folder, "pagefind")) ? ["gen", "pagefind"] : ["gen"]) {
  for (const query of queries) {
    test(`${name}: ${query}`, async (t) => {
      const page = await openPage(t);
      await page.goto(await serveFolder(t, folder, "/"), { waitUntil: "networkidle" });
      const files = [];
      page.context().on("request", (request) => files.push(path.join(folder, new URL(request.url()).pathname)));
      await SEARCHES[name](page, query);
      const bodies = files.map((file) => fs.readFileSync(file));
      const kilobytes = (sizes) => Math.round(sizes.reduce((sum, size) => sum + size, 0) / 1000);
      const [plain, zipped] = [bodies, bodies.map((body) => zlib.gzipSync(body))].map((all) => kilobytes(all.map((body) => body.length)));
      t.diagnostic(`${name} "${query}": ${files.length} files, ${plain} kB, ${zipped} kB with gzip`);
    });
  }
}
