// The verdict and the derivative.

import { readable } from "./abnf.js";
import { ranges } from "./bytes.js";
import { byId, element } from "./dom.js";

const counted = (count) => `${count} byte${count === 1 ? "" : "s"}`;

export function showVerdict(className, textContent) {
  Object.assign(byId("verdict"), { className, textContent });
}

/** The class and the words for a job's answers. */
export function verdictOf({ bytes, inputFault }, { load, compile, parse, generate, failure }) {
  if (load?.error || compile?.error) return ["refused", "The grammar has an error."];
  if (generate?.error) return ["refused", `No input was made: ${generate.error.message}.`];
  if (!parse) return ["refused", failure ?? inputFault];
  if (!parse.refusal) return ["accepted", `Accepted: ${counted(bytes.length)} of ${compile.start}.`];
  const { kind, offset, message } = parse.refusal;
  if (kind === "truncated") return ["unfinished", `Not finished: ${message}`];
  return ["refused", `Refused at byte ${offset}: ${message}`];
}

export function showDerivative(at, length, { parse, derive = {}, failure }) {
  const { rule, next = [], canEnd, remaining = "", isCut, refusal } = derive;
  const position = `after ${at} of ${counted(length)}${rule ? `, in ${rule}` : ""}`;
  byId("position").textContent = byId("at").ariaValueText = position;
  const chips = ranges(next).map((name) => element("span", "", name));
  byId("next").replaceChildren(...chips, ...(canEnd ? [element("span", "end", "the end")] : []));
  const remark = refusal ? `None: refused at byte ${refusal.offset}: ${refusal.message}` : parse && failure;
  byId("remaining").replaceChildren(...readable(remaining.trimEnd()), isCut ? " …" : (remark ?? ""));
}
