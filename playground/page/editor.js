// The grammar's line numbers, and its faults at their lines.

import { byId, element } from "./dom.js";

const LINE_HEIGHT = 20;
const [grammar, gutter, band] = ["grammar", "gutter", "fault-line"].map(byId);
let faultLine;

/** Only the lines in sight are numbered, since an RFC has thousands. */
export function drawMargin() {
  const above = Math.floor(grammar.scrollTop / LINE_HEIGHT);
  const below = grammar.value.split("\n").length - above;
  const length = Math.min(below, Math.ceil(screen.height / LINE_HEIGHT) * 2);
  gutter.textContent = Array.from({ length }, (_, index) => above + index + 1).join("\n");
  gutter.style.translate = `0 ${above * LINE_HEIGHT - grammar.scrollTop}px`;
  band.hidden = !faultLine;
  if (faultLine) band.style.translate = `0 ${(faultLine - 1) * LINE_HEIGHT - grammar.scrollTop}px`;
}

function goTo({ field, line, column }) {
  const area = byId(field);
  area.closest("details")?.setAttribute("open", "");
  const start = area.value.split("\n", line - 1).reduce((sum, text) => sum + text.length + 1, 0);
  area.focus();
  area.setSelectionRange(start + column - 1, start + column - 1);
  area.scrollTop = line * LINE_HEIGHT - area.clientHeight / 2;
}

/** Brings a line of the grammar into sight, unless it is there. */
export function showLine(line) {
  const below = line * LINE_HEIGHT - grammar.scrollTop;
  if (below <= 0 || below > grammar.clientHeight) grammar.scrollTop = (line - 3) * LINE_HEIGHT;
}

function problem(fault, className) {
  const item = element("li", className, fault.message);
  if (fault.line) {
    const button = element("button", "", `${fault.field === "overlay" ? "overlay, " : ""}line ${fault.line}`);
    button.onclick = () => goTo(fault);
    item.prepend(button);
  }
  return item;
}

export function showProblems(error, warnings) {
  const items = warnings.map((warning) => problem(warning, "warning"));
  byId("problems").replaceChildren(...(error ? [problem(error, "error")] : []), ...items);
  faultLine = error?.field === "grammar" ? error.line : undefined;
  drawMargin();
}

grammar.addEventListener("scroll", drawMargin);
grammar.addEventListener("input", drawMargin);
