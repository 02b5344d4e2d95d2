import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import readline from "node:readline";
import { test } from "node:test";
import { GEN, createProject, openPage } from "./harness.mjs";

/** A project, and a function that starts `gen serve` on it. The servers end before the project is removed. */
function createServedProject(t, files) {
  const stops = [];
  t.after(() => Promise.all(stops.map((stop) => stop())));
  const project = createProject(t, files);
  // In one step. A build of the empty file halfway would reload a page while a test looks at it.
  const save = (name, text) => {
    project.write("unsaved", text);
    fs.renameSync(path.join(project.root, "unsaved"), path.join(project.root, name));
  };
  const serve = async (port = "0") => {
    const child = spawn(GEN, ["serve", project.root, "--port", port], { stdio: ["ignore", "ignore", "pipe"] });
    const exit = once(child, "exit");
    const stop = () => {
      child.kill("SIGINT");
      return exit;
    };
    stops.push(stop);
    const url = await new Promise((resolve, reject) => {
      const said = [];
      readline.createInterface({ input: child.stderr }).on("line", (line) => {
        said.push(line);
        if (line.startsWith("Serving ")) resolve(line.split(" ")[1]);
      });
      exit.then(() => reject(new Error(said.join("\n"))), reject);
    });
    return { url, stop };
  };
  return { save, serve };
}

const heading = (page, name) => page.getByRole("heading", { name, exact: true }).waitFor();
const errors = (page) => page.getByRole("alertdialog", { name: "The build failed" });
const HOSTILE = '</script><img src="x" onerror="window.ran = true"> é {{ nope }}';

test("a save reloads the page, under a base path and a strict content security policy", async (t) => {
  const policy = `<meta http-equiv="Content-Security-Policy" content="default-src 'self'">`;
  const project = createServedProject(t, {
    "gen.toml": 'site.base_url = "https://example.org/docs/"',
    "layouts/page.html": `<!doctype html>${policy}<body>{{ page.content }}</body>`,
    "content/index.md": "## One",
  });
  const { url } = await project.serve();
  const page = await openPage(t);
  await page.goto(new URL(url).origin);
  assert.equal(page.url(), url);
  for (const text of ["Two", "Three"]) {
    project.save("content/index.md", `## ${text}`);
    await heading(page, text);
  }
});

test("an error shows as text, on open and on new pages, and clears when fixed", async (t) => {
  const project = createServedProject(t, { "templates/index.html": "<h1>Good</h1>" });
  const { url } = await project.serve();
  const open = await openPage(t);
  await open.goto(url);
  project.save("templates/index.html", HOSTILE);
  await errors(open).waitFor();
  const later = await open.context().newPage();
  await later.goto(url);
  for (const page of [open, later]) {
    const text = await errors(page).innerText();
    assert.ok(text.includes(HOSTILE) && text.includes("templates/index.html:1:"), text);
    assert.equal(await page.locator("img").count(), 0);
  }
  await later.keyboard.press("Escape");
  await errors(later).waitFor({ state: "hidden" });

  project.save("templates/index.html", "<h1>Good</h1>");
  await open.locator("#gen-errors").waitFor({ state: "detached" });
  await heading(open, "Good");
});

test("a first build that fails shows its error, and then the site", async (t) => {
  const project = createServedProject(t, { "templates/index.html": HOSTILE });
  const page = await openPage(t);
  await page.goto((await project.serve()).url);
  assert.ok((await errors(page).innerText()).includes(HOSTILE));
  assert.equal(await page.locator("img").count(), 0);
  project.save("templates/index.html", "<h1>Mended</h1>");
  await heading(page, "Mended");
  assert.equal(await errors(page).count(), 0);
});

test("Ctrl-C ends the server, and a page finds the next one", async (t) => {
  const project = createServedProject(t, { "templates/index.html": "<h1>Before</h1>" });
  const server = await project.serve();
  const page = await openPage(t);
  await page.goto(server.url);
  assert.deepEqual(await server.stop(), [null, "SIGINT"]);
  project.save("templates/index.html", "<h1>After</h1>");
  await project.serve(new URL(server.url).port);
  await heading(page, "After");
});

test("more tabs than a browser has connections all load and reload", async (t) => {
  const project = createServedProject(t, { "templates/index.html": "<h1>Old</h1>" });
  const { url } = await project.serve();
  const pages = [await openPage(t)];
  while (pages.length < 9) pages.push(await pages[0].context().newPage());
  for (const page of pages) await page.goto(url);
  project.save("templates/index.html", "<h1>New</h1>");
  for (const page of pages) await heading(page, "New");
});
