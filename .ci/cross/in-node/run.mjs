// Runs the `main` of a module that imports nothing.
import assert from "node:assert";
import { readFileSync } from "node:fs";

const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]));
assert.equal(instance.exports.main(0, 0), 0);
console.log("ok: the core parses in Node");
