// What the browser tests share: temporary projects, a file server on loopback, and Chromium.
// Each function takes the test's context, and cleans up when that test ends.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import http from "node:http";
import os from "node:os";
import path from "node:path";
import { after } from "node:test";
import { chromium } from "playwright-core";

export const GEN = process.env.GEN ?? path.resolve(import.meta.dirname, "../../target/debug/gen");

const TYPES = {
  ".html": "text/html",
  ".css": "text/css",
  ".js": "text/javascript",
  ".json": "application/json",
  ".svg": "image/svg+xml",
};

/** A project with an empty gen.toml and `files`, a map from names to texts. */
export function createProject(t, files) {
  const root = fs.mkdtempSync(path.join(os.tmpdir(), "gen-browser-"));
  t.after(() => fs.rmSync(root, { recursive: true, force: true, maxRetries: 5 }));
  const write = (name, text) => {
    fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    fs.writeFileSync(path.join(root, name), text);
  };
  const build = (...options) => {
    const run = spawnSync(GEN, ["build", root, "-q", ...options], { encoding: "utf8" });
    assert.equal(run.status, 0, run.error?.message ?? run.stderr);
    return path.join(root, "public");
  };
  for (const [name, text] of Object.entries({ "gen.toml": "", ...files })) write(name, text);
  return { root, write, build };
}

/** Serves `folder` under the path `base` as a static host would, and gives its URL. */
export async function serveFolder(t, folder, base = "/") {
  const server = http.createServer((request, response) => {
    const wanted = decodeURIComponent(new URL(request.url, "http://localhost").pathname);
    const file = path.join(folder, wanted.slice(base.length), wanted.endsWith("/") ? "index.html" : "");
    const isServed = wanted.startsWith(base) && file.startsWith(folder + path.sep);
    if (isServed && fs.statSync(file, { throwIfNoEntry: false })?.isFile()) {
      response.writeHead(200, { "content-type": TYPES[path.extname(file)] ?? "application/octet-stream" });
      response.end(fs.readFileSync(file));
    } else {
      response.writeHead(404).end();
    }
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  t.after(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}${base}`;
}

function findChromium() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const onPath = process.env.PATH.split(path.delimiter).flatMap((dir) => names.map((name) => path.join(dir, name)));
  const found = process.env.CHROMIUM ?? onPath.find((file) => fs.existsSync(file));
  assert.ok(found, "there is no chromium on the PATH; install it or set CHROMIUM");
  return found;
}

let browser;
after(async () => (await browser)?.close());

/**
 * A Playwright page in a new context with these options. The test fails if a script of the page throws.
 * `page.requested` lists the URLs that it has asked for.
 */
export async function openPage(t, options = {}) {
  browser ??= chromium.launch({ executablePath: findChromium(), args: ["--disable-gpu", "--disable-quic"] });
  const context = await (await browser).newContext(options);
  const page = await context.newPage();
  const errors = [];
  page.requested = [];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("request", (request) => page.requested.push(request.url()));
  t.after(async () => {
    await context.close();
    assert.deepEqual(errors, [], "a script of the page threw");
  });
  return page;
}
