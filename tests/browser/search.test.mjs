import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { createProject, openPage, serveFolder } from "./harness.mjs";

const HOSTILE = '<img src=x onerror="throw 1"> & ]]>';
const PAGES = {
  "content/a.md": `# Mentions\n\n${"Filler words come first. ".repeat(20)}Ferris is here, and ferris there. A café in C++.`,
  "content/b.md": "# Ferris the crab\n\nSideways.",
  "content/中文.md": "# 入门\n\n所有权是最独特\n的功能，它保证内存安全。",
  "content/ja.md": "# はじめに\n\nこのサーバーは東京で動いています。",
  "content/hostile.md": `---\ntitle: '${HOSTILE}'\n---\n\`<script>throw 2</script>\` onerror`,
};

async function visit(t, theme, files = PAGES) {
  const project = createProject(t, { "gen.toml": `theme = "${theme}"`, ...files });
  const output = project.build("--base-url", "/sub/");
  const site = await serveFolder(t, output, "/sub/");
  const page = await openPage(t);
  await page.goto(site);
  return { output, site, page };
}

/** The titles of the results. */
async function find(page, query) {
  await page.getByRole("combobox").fill(query);
  await page.getByRole("status").filter({ hasText: /results/i }).waitFor();
  return page.locator("[role=option] strong").allTextContents();
}

for (const theme of ["blog", "docs"]) {
  test(`${theme}: the keyboard opens the search, picks a result and follows it`, async (t) => {
    const { site, page } = await visit(t, theme);
    const indexLoads = () => page.requested.filter((url) => url.endsWith("search/index.json")).length;
    assert.equal(indexLoads(), 0);
    await page.keyboard.press("/");
    assert.deepEqual(await find(page, "FERRIS"), ["Ferris the crab", "Mentions"]);
    assert.match(await page.locator("[role=option] span").last().textContent(), /^…\w.* first\. Ferris is here/);

    await page.keyboard.press("Escape");
    assert.equal(await page.getByRole("dialog").count(), 0);
    await page.keyboard.press("/");
    for (const [key, title] of [["ArrowUp", "Mentions"], ["ArrowDown", "Ferris the crab"], ["ArrowDown", "Mentions"]]) {
      await page.keyboard.press(key);
      assert.equal(await page.getByRole("option", { selected: true }).locator("strong").textContent(), title);
    }
    assert.equal(indexLoads(), 1);
    await page.keyboard.press("Enter");
    await page.waitForURL(`${site}a/`);
    assert.deepEqual(page.requested.filter((url) => !url.startsWith(site)), []);
  });

  test(`${theme}: the search finds text in any script, and shows it as text`, async (t) => {
    const { site, page } = await visit(t, theme);
    await page.getByRole("button", { name: "Search" }).click();
    for (const [query, titles, marks] of [
      ["cafe c++", ["Mentions"], ["café", "C++"]],
      ["東京", ["はじめに"], ["東京"]],
      ["さーばー", ["はじめに"], ["サーバー"]],
      ["ｻｰﾊﾞｰ", ["はじめに"], ["サーバー"]],
      ["独特的", ["入门"], ["独特的"]],
      ["安全功能", ["入门"], ["功能", "安全"]],
      ["ferris 東京", [], []],
      ["(.*", [], []],
      ["<script>", [HOSTILE], ["<script>", "script"]],
    ]) {
      assert.deepEqual(await find(page, query), titles, query);
      assert.deepEqual(await page.locator("mark").allTextContents(), marks, query);
    }
    assert.equal(await page.locator("dialog :is(img, script)").count(), 0);
    await find(page, "内存");
    await page.getByRole("option").click();
    await page.waitForURL(`${site}${encodeURI("中文")}/`);
  });
}

for (const name of ["assets/search/index.json", "assets/search-index.js"]) {
  test(`a search that failed to load ${name} says so, and tries again`, async (t) => {
    const { output, page } = await visit(t, "blog");
    // The server fails the request: Playwright's own way to abort one just once can let it through.
    const file = path.join(output, name);
    fs.renameSync(file, `${file}.away`);
    await page.keyboard.press("/");
    await page.getByText("could not be loaded").waitFor();
    fs.renameSync(`${file}.away`, file);
    assert.deepEqual(await find(page, "sideways"), ["Ferris the crab"]);
  });
}

test("a word is found by its start, by another form, and with one typo", async (t) => {
  const { page } = await visit(t, "docs", {
    "content/a.md": "# Lifetimes\n\nShe studies configuration.",
    "content/b.md": "# Other\n\nThey were running, in version 1.85.0.",
    "content/d.md": "# Loans\n\nThey borrow.",
    "content/e.md": "# Towns\n\nBorowiec.",
  });
  await page.keyboard.press("/");
  for (const [query, title, mark] of [
    ["lifet", "Lifetimes", "Lifetimes"],
    ["study", "Lifetimes", "studies"],
    ["configured", "Lifetimes", "configuration"],
    ["runs", "Other", "running"],
    ["1.85", "Other", "1.85.0"],
    ...["lifetmies", "ilfetimes", "ifetimes", "xlifetimes", "lfietimes", "lifetimas"].map((typo) => [typo, "Lifetimes", "Lifetimes"]),
  ]) {
    assert.deepEqual(await find(page, query), [title], query);
    assert.deepEqual(await page.locator("mark").allTextContents(), [mark], query);
  }
  assert.deepEqual(await find(page, "borow"), ["Towns", "Loans"]);
  assert.deepEqual(await find(page, "lyfetymes"), []);
});

test("a result leads to the heading above the match, also far down a long page", async (t) => {
  const filler = Array.from({ length: 20 }, (_, part) => `## Part ${part}\n\n${"Plain filler text. ".repeat(100)}`);
  const { site, page } = await visit(t, "docs", { "content/a.md": `# Manual\n\n${filler.join("\n\n")}\n\n## Último\n\nA walrus.` });
  await page.keyboard.press("/");
  assert.deepEqual(await find(page, "walrus"), ["Manual › Último"]);
  assert.equal(page.requested.filter((url) => url.includes("/pages/")).length, 1);
  await page.keyboard.press("Enter");
  await page.waitForURL(`${site}a/#${encodeURIComponent("último")}`);
});

test("more results are fetched as the reader comes to them", async (t) => {
  const pages = Array.from({ length: 12 }, (_, number) => [`content/p${number}.md`, "Common words."]);
  const { page } = await visit(t, "blog", Object.fromEntries(pages));
  await page.keyboard.press("/");
  assert.equal((await find(page, "common")).length, 8);
  await page.keyboard.press("ArrowUp");
  await page.getByText("Results: 12", { exact: true }).waitFor();
  assert.equal(await page.getByRole("option").count(), 12);
});

test("a project's own search.json is what is searched", async (t) => {
  const own = JSON.stringify([{ url: "/sub/a/", title: "Own", note: "", keywords: "", text: "A zebra." }]);
  const { page } = await visit(t, "blog", { ...PAGES, "static/search.json": own });
  await page.keyboard.press("/");
  assert.deepEqual(await find(page, "zebra"), ["Own"]);
});
