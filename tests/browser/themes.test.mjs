import assert from "node:assert/strict";
import { test } from "node:test";
import { createProject, openPage, serveFolder } from "./harness.mjs";

const LONG = "w".repeat(120);
const ALERTS = ["NOTE", "TIP", "IMPORTANT", "WARNING", "CAUTION"].map((kind) => `> [!${kind}]\n> [Text](#one)\n`);
const BODY = [
  `## One\n\n${LONG} \`${LONG}\` and a note.[^a]\n`,
  `| ${LONG} | ${LONG} |\n|-|-|\n| 1 | 2 |\n`,
  `\`\`\`console\n$ echo ${LONG}\n\`\`\`\n`,
  '```rust\nfn main() { println!("{}", 1); } // One\n```\n',
  ...ALERTS,
  "## Two\n\n- [x] done\n\n[^a]: The note.",
].join("\n");
const PHONE = { viewport: { width: 320, height: 640 } };

async function visit(t, theme, options) {
  const project = createProject(t, {
    "gen.toml": `theme = "${theme}"\n[site]\ntitle = "${LONG}"`,
    "content/guide/all.md": `---\ntitle: ${LONG}\ndate: 2020-01-02\ntags: ${LONG}\n---\n${BODY}`,
    "content/other.md": "# Other",
  });
  const site = await serveFolder(t, project.build());
  const page = await openPage(t, options);
  await page.goto(`${site}guide/all/`);
  return { site, page };
}

/** Runs in the page: the lightness of its background, and the least contrast of any text that shows. */
function measureColours() {
  const canvas = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
  const luminance = (layers) => {
    for (const colour of layers) Object.assign(canvas, { fillStyle: colour }).fillRect(0, 0, 1, 1);
    const [r, g, b] = [...canvas.getImageData(0, 0, 1, 1).data].map((byte) => ((byte / 255 + 0.055) / 1.055) ** 2.4);
    return 0.2126 * r + 0.7152 * g + 0.0722 * b;
  };
  const behind = (box) => (box ? [...behind(box.parentElement), getComputedStyle(box).backgroundColor] : ["#fff"]);
  const hasText = (box) => [...box.childNodes].some((node) => node instanceof Text && node.data.trim());
  const contrasts = [...document.body.querySelectorAll("*")]
    .filter((box) => box.checkVisibility() && hasText(box))
    .map((box) => {
      const pair = [luminance(behind(box)) + 0.05, luminance([getComputedStyle(box).color]) + 0.05];
      return Math.max(...pair) / Math.min(...pair);
    });
  return { isDark: luminance(behind(document.body)) < 0.5, contrast: Math.min(...contrasts) };
}

for (const theme of ["blog", "docs"]) {
  test(`${theme}: no page is wider than a phone`, async (t) => {
    const { site, page } = await visit(t, theme, PHONE);
    for (const path of ["guide/all/", "", "other/", "404.html", ...(theme === "blog" ? ["tags/", "archive/"] : [])]) {
      await page.goto(site + path);
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320, path);
    }
  });

  test(`${theme}: text has enough contrast in light, in dark and on paper`, async (t) => {
    const { page } = await visit(t, theme);
    for (const [media, colorScheme, wantsDark] of [["screen", "light", false], ["screen", "dark", true], ["print", "dark", false]]) {
      await page.emulateMedia({ media, colorScheme });
      const { isDark, contrast } = await page.evaluate(measureColours);
      assert.equal(isDark, wantsDark, `${media} ${colorScheme}`);
      assert.ok(contrast >= 4.5 && contrast <= 21, `${media} ${colorScheme}: ${contrast}`);
    }
    assert.equal(await page.getByRole("navigation").count(), 0, "navigation is printed");
  });

  test(`${theme}: the first Tab shows a link that skips to the content`, async (t) => {
    const { page } = await visit(t, theme);
    await page.keyboard.press("Tab");
    const focused = page.locator(":focus");
    assert.equal(await focused.textContent(), "Skip to content");
    assert.ok((await focused.boundingBox()).y >= 0);
    await page.keyboard.press("Enter");
    await page.keyboard.press("Tab");
    assert.equal(await page.locator("main :focus").evaluate((box) => getComputedStyle(box).outlineStyle), "solid");
  });
}

test("a shell session is copied without its prompt", async (t) => {
  const { page } = await visit(t, "blog", { permissions: ["clipboard-read", "clipboard-write"] });
  await page.getByRole("button", { name: "Copy" }).first().click();
  await page.getByRole("button", { name: "Copied" }).waitFor();
  assert.equal(await page.evaluate(() => navigator.clipboard.readText()), `echo ${LONG}\n`);
});

test("docs: on a phone the sidebar opens and closes with no script", async (t) => {
  const { site, page } = await visit(t, "docs", { ...PHONE, javaScriptEnabled: false });
  const sidebar = page.getByRole("navigation", { name: "Contents" });
  const button = page.getByRole("button", { name: "Contents" });
  await button.click();
  assert.equal(await sidebar.locator("[aria-current=page]").isVisible(), true);
  await page.keyboard.press("Escape");
  assert.equal(await sidebar.isVisible(), false);
  await button.click();
  await sidebar.getByRole("link", { name: "Other" }).click();
  await page.waitForURL(`${site}other/`);
});
