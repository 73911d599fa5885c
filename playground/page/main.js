// Joins the controls, which hold the state, to the engine, the views and the URL.

import { decode, encode, textOf } from "./bytes.js";
import { byId } from "./dom.js";
import { drawMargin, showLine, showProblems } from "./editor.js";
import { Engine } from "./engine.js";
import { MAX_BYTES, pack, unpack } from "./link.js";
import { showDerivative, showVerdict, verdictOf } from "./results.js";
import { SAMPLES, stateOf } from "./samples.js";
import { mark, onByte, showBytes } from "./strip.js";
import { Tree } from "./tree.js";

const TEXTS = ["grammar", "overlay", "given", "input"];
const NO_BYTES = new Uint8Array();

/** All but `at`, the slider's place. Without that, it follows the input's end or the refusal. */
let state;
let at;
/** The state whose problems, verdict and tree are shown. */
let shownState;
/** Whether the editor is to scroll to the start rule, which it must not under one who types. */
let isRuleSought;
let saving;

const engine = new Engine(show);
const tree = new Tree({ onPoint: mark, onChoose: (node) => slide(node.start) });
const notify = (text) => (byId("notice").textContent = text);

function submit(extra) {
  document.body.ariaBusy = true;
  engine.submit({ ...state, at, ...extra });
  clearTimeout(saving);
  saving = setTimeout(save, 300);
}

async function save() {
  const { bytes, inputFault, version, ...typed } = state;
  const [before, fragment] = [state, await pack({ ...typed, at })];
  if (state === before) history.replaceState(null, "", `#${fragment}`);
}

function change(fields) {
  state = { ...state, ...fields, bytes: undefined, inputFault: undefined, version: (state?.version ?? 0) + 1 };
  try {
    const isStray = (line) => line.trim() && !line.includes("=");
    if (state.given.split("\n").some(isStray)) throw new Error("A given value is written rule=text.");
    state.bytes = decode(state.input, state.format);
  } catch (error) {
    state.inputFault = error.message;
  }
  byId("sample").value = state.sample;
  notify("");
  submit();
}

function slide(to) {
  at = to;
  submit();
}

/** `fields` may come from a link, and so hold anything. */
function restore(fields) {
  const text = (key) => (typeof fields[key] === "string" ? fields[key] : "");
  for (const id of TEXTS) byId(id).value = text(id);
  const format = (byId("format").value = ["lf", "hex"].includes(fields.format) ? fields.format : "crlf");
  const unicode = (byId("unicode").checked = fields.unicode === true);
  byId("options").open = Boolean(text("overlay") || text("given") || unicode);
  byId("grammar").scrollTop = 0;
  drawMargin();
  isRuleSought = true;
  at = Number.isSafeInteger(fields.at) && fields.at >= 0 ? fields.at : undefined;
  const sample = Object.hasOwn(SAMPLES, text("sample")) ? fields.sample : "";
  const texts = Object.fromEntries(TEXTS.map((id) => [id, byId(id).value]));
  change({ ...texts, sample, format, unicode, rule: text("rule") });
}

function setInput(bytes, format) {
  change({ format, input: (byId("input").value = encode(bytes, format)) });
}

function show(job, answers) {
  document.body.ariaBusy = engine.isBusy;
  if (job.version !== state.version) return;
  const { load, compile, parse, generate } = answers;
  if (generate?.bytes) {
    at = undefined;
    return setInput(generate.bytes, state.format);
  }
  if (job.seed !== undefined) return showVerdict(...verdictOf(job, answers));
  const [bytes, isHex] = [state.bytes ?? NO_BYTES, state.format === "hex"];
  const refusedAt = parse?.refusal?.offset;
  const place = Math.min(job.at ?? refusedAt ?? Infinity, bytes.length);
  byId("at").max = bytes.length;
  if (job.at === at) byId("at").value = place;
  showBytes({ bytes, isHex, at: place, refusedAt });
  showDerivative(place, bytes.length, answers);
  showVerdict(...verdictOf(job, answers));
  if (shownState !== state) {
    shownState = answers.failure ? undefined : state;
    if (load?.rules) showRules(load, compile?.start ?? state.rule);
    showProblems(load?.error ?? compile?.error, load?.warnings ?? []);
    const { nodes = [], count = 0 } = parse ?? {};
    tree.show(nodes, bytes, isHex ? "hex" : undefined);
    const cut = count > nodes.length ? `the first ${nodes.length} of ${count} nodes` : "";
    byId("tree-note").textContent = count ? cut : "only accepted input has one";
  }
  mark(tree.selected);
}

function showRules({ rules, lines }, start) {
  const options = document.createDocumentFragment();
  for (const name of rules) options.append(new Option(name, name, false, name === start));
  byId("rule").replaceChildren(options);
  const line = lines[rules.indexOf(start)];
  if (line && isRuleSought) showLine(line);
  isRuleSought = false;
}

async function openSample(name) {
  try {
    restore(await stateOf(name));
  } catch (error) {
    notify(`The sample did not load: ${error.message}.`);
  }
}

async function openFile(file) {
  if (file.size > MAX_BYTES) return notify(`${file.name} is larger than ${MAX_BYTES >> 20} MiB.`);
  restore({ grammar: textOf(await file.arrayBuffer()), format: state.format });
}

async function openLink() {
  const fields = await unpack(location.hash.slice(1)).catch(() => undefined);
  if (fields) return restore(fields);
  const isDamaged = location.hash.length > 1;
  await openSample(Object.keys(SAMPLES)[0]);
  if (isDamaged) notify("The link is damaged, so this is the first sample.");
}

byId("sample").append(...Object.keys(SAMPLES).map((name) => new Option(name)));
byId("sample").append(Object.assign(new Option("Your own", ""), { hidden: true }));
await openLink();

for (const id of TEXTS) {
  byId(id).oninput = ({ target }) => {
    if (id === "input") at = undefined;
    isRuleSought = false;
    change({ [id]: target.value, sample: id === "input" ? state.sample : "" });
  };
}
byId("sample").onchange = ({ target }) => openSample(target.value);
byId("rule").onchange = ({ target }) => {
  isRuleSought = true;
  change({ rule: target.value });
};
byId("unicode").onchange = ({ target }) => change({ unicode: target.checked });
byId("format").onchange = ({ target: { value: format } }) => {
  // Between the two kinds of text, the line ends are meant to change.
  if (state.bytes && [format, state.format].includes("hex")) setInput(state.bytes, format);
  else change({ format });
};
byId("at").oninput = ({ target }) => slide(target.valueAsNumber);
byId("generate").onclick = () => submit({ seed: Math.floor(Math.random() * 2 ** 32) });
byId("open").onclick = () => byId("file").click();
byId("file").onchange = ({ target }) => {
  if (target.files[0]) openFile(target.files[0]);
  target.value = "";
};
byId("share").onclick = async () => {
  await save();
  try {
    await navigator.clipboard.writeText(location.href);
    notify("Copied.");
  } catch {
    notify("Copy the link from the address bar.");
  }
};
onByte("mouseover", (offset) => tree.pointAtByte(offset));
onByte("mouseleave", () => tree.pointAtByte(undefined));
onByte("click", (offset) => {
  if (offset === undefined) return;
  tree.selectByte(offset);
  slide(offset);
});
addEventListener("dragover", (event) => {
  if (event.dataTransfer.types.includes("Files")) event.preventDefault();
});
addEventListener("drop", (event) => {
  const [file] = event.dataTransfer.files;
  if (!file) return;
  event.preventDefault();
  openFile(file);
});
addEventListener("hashchange", openLink);
