import assert from "node:assert/strict";
import { test } from "node:test";
import { createProject, openPage, serveFolder } from "./harness.mjs";

test("an alias leads to its page, and keeps the anchor", async (t) => {
  const project = createProject(t, { "content/new.md": "---\naliases: [old]\n---\n# New\n\n## Part\n" });
  const site = await serveFolder(t, project.build("--base-url", "/sub/"), "/sub/");
  const page = await openPage(t);
  await page.goto(`${site}old/#part`, { waitUntil: "commit" });
  await page.waitForURL(`${site}new/#part`);
  assert.equal(await page.title(), "New");
});
