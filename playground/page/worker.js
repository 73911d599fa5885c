// Runs the engine off the page's thread. It answers a job stage by stage, so that what was found
// before a time-out is not lost.

const engine = fetch("engine.wasm")
  .then((response) => response.arrayBuffer())
  .then((bytes) => WebAssembly.instantiate(bytes))
  .then(({ instance }) => instance.exports);

function ask({ memory, buffer, answer }, request) {
  // A call may grow the memory, which detaches older views of it.
  const view = (length) => {
    const address = buffer(length) >>> 0;
    return new Uint8Array(memory.buffer, address, length);
  };
  const bytes = new TextEncoder().encode(request);
  view(bytes.length).set(bytes);
  return JSON.parse(new TextDecoder().decode(view(answer())));
}

/** The engine's latest request and answer at each stage. */
const history = [];

function run(exports, { grammar, overlay, unicode, rule, given, bytes, at, seed }) {
  let depth = 0;
  const stage = (name, fields) => {
    const request = JSON.stringify({ stage: name, ...fields });
    if (history[depth]?.request !== request) {
      history.length = depth;
      history.push({ request, answer: ask(exports, request) });
    }
    const { answer } = history[depth++];
    postMessage({ stage: name, answer: { ...answer, start: fields.rule } });
    return answer;
  };
  const { rules } = stage("load", { grammar, overlay, unicode });
  if (!rules) return;
  const start = rules.find((name) => name.toLowerCase() === rule.toLowerCase()) ?? rules[0];
  if (stage("compile", { rule: start, given }).error) return;
  if (seed !== undefined) {
    stage("generate", { seed });
  } else if (bytes) {
    const { refusal } = stage("parse", { bytes: [...bytes] });
    stage("derive", { at: Math.min(at ?? refusal?.offset ?? Infinity, bytes.length) });
  }
}

onmessage = async ({ data: job }) => {
  try {
    const exports = await engine;
    postMessage({ stage: "begin" });
    run(exports, job);
    postMessage({ stage: "end" });
  } catch (error) {
    postMessage({ stage: "end", failure: `The engine failed: ${error.message}.` });
  }
};
