import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { checkLooks, visit } from "./browser.js";

const folder = mkdtempSync(`${tmpdir()}/doc-`);
after(() => rmSync(folder, { recursive: true }));

function visitDoc(grammar, use) {
  writeFileSync(`${folder}/doc.html`, execFileSync(process.env.WIREGRAM, ["doc", grammar], { maxBuffer: 1e8 }));
  const { href } = pathToFileURL(`${folder}/doc.html`);
  return visit(href, href, use);
}

test("links in diagrams, captions and lists of uses lead to their rules", () =>
  visitDoc("protocols/mqtt.abnf", async (page) => {
    await checkLooks(page, "doc");
    const follow = async (place, name) => {
      // Playwright's own click misses text in a zoomed diagram.
      const { x, y, width, height } = await page.locator(`${place} a`, { hasText: name }).first().evaluate((link) => {
        link.scrollIntoView({ block: "center", inline: "center" });
        return link.getBoundingClientRect().toJSON();
      });
      await page.mouse.click(x + width / 2, y + height / 2);
      await page.waitForURL(`**/*#${name}`);
      assert.equal(await page.locator("section:target").getAttribute("id"), name);
    };
    await follow("#packet svg", "publish");
    await follow("#publish svg .comment", "remaining");
    await follow("#remaining .users", "connect");
  }));

test("every rule has a diagram whose labels fit, and no link is broken", () =>
  visitDoc("protocols/imap.abnf", async (page) => {
    const { sections, diagrams, broken, spilt } = await page.evaluate(() => {
      const all = (selector) => [...document.querySelectorAll(selector)];
      const target = (link) => link.getAttribute("href") ?? link.getAttribute("xlink:href");
      const spills = (text) => text.getBBox().width > text.previousElementSibling.getBBox().width;
      return {
        sections: all("section").length,
        diagrams: all("section svg").length,
        broken: all("a").map(target).filter((href) => !document.getElementById(href.slice(1))),
        spilt: all(":is(.terminal, .nonterminal) > text").filter(spills).map((it) => it.textContent),
      };
    });
    assert.ok(sections > 100);
    assert.deepEqual({ diagrams, broken, spilt }, { diagrams: sections, broken: [], spilt: [] });
  }));

test("markup in a grammar stays text", () => {
  const rule = 'a = "</svg><u>  x" / <any b except "<u"> / <<u class="x"> ; </pre><u>must &amp;';
  writeFileSync(`${folder}/<u>.abnf`, `; <u>title</u>\n\n${rule}\nb = "<u>"\n`);
  return visitDoc(`${folder}/<u>.abnf`, async (page) => {
    assert.equal(await page.locator("u").count(), 0);
    assert.equal(await page.title(), "<u>.abnf");
    assert.equal(await page.textContent("#a pre"), rule);
    assert.equal(await page.textContent("#a .terminal text"), '"</svg><u>  x"');
    assert.match(await page.textContent("#b samp"), /^<u>$/i);
  });
});
