import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { after, test } from "node:test";
import { checkLooks, visit } from "./browser.js";

const serving = ["-u", "-m", "http.server", "--bind", "127.0.0.1", "--directory", process.env.SITE, "0"];
const server = spawn("python3", serving, { stdio: ["ignore", "pipe", "ignore"] });
after(() => server.kill());
const [greeting] = await once(createInterface(server.stdout), "line");
const site = greeting.match(/http:[^)]+/)[0];

const idle = (page) => page.waitForSelector('body[aria-busy="false"]');
const open = (use, url = site) => visit(url, site, (page) => idle(page).then(() => use(page)));
const text = (page, id) => idle(page).then(() => page.textContent(`#${id}`));
const texts = (page, selector) => idle(page).then(() => page.locator(selector).allTextContents());

async function enter(page, grammar, input) {
  await page.fill("#grammar", grammar);
  await page.fill("#input", input);
}

async function choose(page, sample) {
  await page.fill("#input", "");
  await page.selectOption("#sample", sample);
  await page.waitForFunction(() => document.getElementById("input").value);
}

test("the slider shows the derivative after each byte", () =>
  open(async (page) => {
    await checkLooks(page, "playground");
    await enter(page, 's = "(" s ")" / "x"', "((x))");
    assert.deepEqual(await texts(page, "#next span"), ["the end"]);
    await page.press("#at", "Home");
    await page.press("#at", "ArrowRight");
    await page.press("#at", "ArrowRight");
    assert.equal(await text(page, "remaining"), 'remaining = s "))"');
    assert.deepEqual(await texts(page, "#next span"), ["(", "X", "x"]);
    assert.deepEqual(await texts(page, "#bytes .read"), ["(", "("]);
  }));

test("strings in a derivative are joined only where that means the same", () =>
  open(async (page) => {
    await enter(page, 's = "XA-B" %s"cd" *"e" "f"', "x");
    assert.equal(await text(page, "remaining"), 'remaining = "A-B" %s"cd" *"e" "f"');
  }));

test("every sample is accepted, and has a derivative", () =>
  open(async (page) => {
    const samples = await texts(page, "#sample option:not([hidden])");
    assert.ok(samples.length > 10);
    for (const sample of samples) {
      await choose(page, sample);
      assert.match(await text(page, "verdict"), /^Accepted/, sample);
      assert.match(await text(page, "remaining"), /^remaining\w* = /, sample);
    }
    await choose(page, "Redis");
    await page.click("#bytes span:nth-of-type(10)");
    await idle(page).then(() => checkLooks(page, "redis"));
  }));

test("the tree and the bytes are linked both ways, also by keyboard", () =>
  open(async (page) => {
    await page.locator("#bytes span", { hasText: "y" }).click();
    assert.deepEqual(await texts(page, '#tree [aria-selected="true"] .name'), ["word"]);
    await page.locator("#tree .name", { hasText: "number" }).hover();
    assert.deepEqual(await texts(page, "#bytes .marked"), ["1", "2"]);
    await page.mouse.move(0, 0);
    await page.press("#tree", "ArrowLeft");
    await page.press("#tree", "ArrowUp");
    assert.equal((await texts(page, "#bytes .marked")).join(""), "[yes,no]");
  }));

test("a refusal is shown at its byte, and a grammar's error at its line", () =>
  open(async (page) => {
    await page.fill("#input", "[1;2]");
    assert.match(await text(page, "verdict"), /^Refused at byte 2: /);
    assert.deepEqual(await texts(page, "#bytes .refused"), [";"]);
    await checkLooks(page, "refusal");
    await page.fill("#input", "[1");
    assert.match(await text(page, "verdict"), /^Not finished/);
    await page.fill("#grammar", "a = b\nb = %x39-30");
    assert.match(await text(page, "problems"), /^line 2.*backwards/);
    await page.click("#problems button");
    assert.equal(await page.$eval("#grammar", (area) => area.selectionStart), 10);
    await checkLooks(page, "fault");
  }));

test("text and hex spell the same bytes", () =>
  open(async (page) => {
    await enter(page, "a = *OCTET", "é\n\\n\\\\\\x00");
    await page.selectOption("#format", "hex");
    assert.equal(await page.inputValue("#input"), "C3 A9 0D 0A 0A 5C 00");
    await page.selectOption("#format", "lf");
    assert.equal(await page.inputValue("#input"), "\\xC3\\xA9\\r\n\n\\\\\\x00");
    await page.fill("#input", "\\q");
    assert.match(await text(page, "verdict"), /^The escapes are/);
    await page.selectOption("#format", "hex");
    await page.fill("#input", "0 A");
    assert.match(await text(page, "verdict"), /^Hex comes in pairs/);
  }));

test("a dropped RFC gives its rules, and input can be generated", () =>
  open(async (page) => {
    const rfc = `Request for Comments: 0${"\n".repeat(99)}1.  Syntax\n\n   It is so:\n\n     hello = "HI" name\n     name = 3DIGIT\n`;
    await page.evaluate((rfc) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([rfc], "rfc0.txt"));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }, rfc);
    await page.selectOption("#rule", "name");
    assert.deepEqual(await texts(page, "#rule option"), ["hello", "name"]);
    assert.ok((await page.$eval("#grammar", (area) => area.scrollTop)) > 1000);
    await page.click("#generate");
    assert.equal(await text(page, "verdict"), "Accepted: 3 bytes of name.");
  }));

test("a link restores the state, and its markup stays text", () =>
  open(async (page) => {
    const grammar = 'first = <<u>\nsecond = "<u>" "</u>" ; é';
    await enter(page, grammar, "<u></u>");
    await page.selectOption("#rule", "second");
    await idle(page).then(() => page.press("#at", "Home"));
    await page.click("#share");
    await page.waitForSelector("#notice:not(:empty)");
    await open(async (other) => {
      assert.equal(await other.inputValue("#grammar"), grammar);
      assert.equal(await text(other, "verdict"), "Accepted: 7 bytes of second.");
      assert.match(await text(other, "position"), /^after 0 of/);
      assert.equal(await other.locator("u").count(), 0);
    }, page.url());
    await open(async (other) => assert.match(await text(other, "notice"), /damaged/), page.url().slice(0, -9));
  }));

test("a parse that takes too long is stopped, and the page goes on", () =>
  open(async (page) => {
    await page.clock.install();
    // This takes seconds to reach a limit of the engine's own, and the page's clock is put forward.
    await enter(page, 'a = *(b ";")\nb = b b / "x"', "");
    await idle(page);
    await page.$eval("#input", (area) => {
      area.value = "xxxxxxxxxxxx;".repeat(60_000);
      area.dispatchEvent(new Event("input"));
    });
    while ((await page.getAttribute("body", "aria-busy")) === "true") await page.clock.fastForward(6000);
    assert.match(await text(page, "verdict"), /time limit/);
    await page.fill("#input", "xx;");
    assert.match(await text(page, "verdict"), /^Accepted/);
  }));
