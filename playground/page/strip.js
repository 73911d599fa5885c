// The input's bytes, one cell each.

import { hex, isGraphic, nameOf } from "./bytes.js";
import { byId, element, reveal } from "./dom.js";

/** Of a long input, only the page with the slider's place is shown. */
const PAGE = 2048;
const strip = byId("bytes");
let shown = { cells: [] };

function cell(byte, isHex) {
  if (byte === undefined) return element("span", "named", "end");
  if (isHex) return element("span", "hex", hex(byte));
  return element("span", isGraphic(byte) ? "" : "named", nameOf(byte).replace("%x", ""));
}

export function showBytes({ bytes, isHex, at, refusedAt }) {
  const first = at - (at % PAGE);
  if (bytes !== shown.bytes || isHex !== shown.isHex || first !== shown.first) {
    const length = Math.min(PAGE, bytes.length + 1 - first);
    const cells = Array.from({ length }, (_, index) => cell(bytes[first + index], isHex));
    const endsLine = (index) => !isHex && bytes[first + index] === 10 && first + index + 1 < bytes.length;
    strip.replaceChildren(...cells.flatMap((it, index) => (endsLine(index) ? [it, element("br", "")] : it)));
    shown = { bytes, isHex, first, cells };
  }
  shown.cells.forEach(({ classList }, index) => {
    classList.toggle("read", first + index < Math.min(at, refusedAt ?? at));
    classList.toggle("cursor", first + index === at);
    classList.toggle("refused", first + index === refusedAt);
  });
  reveal(strip, shown.cells[at - first]);
}

export function mark({ start, end } = {}) {
  const isMarked = (offset) => start <= offset && offset < end;
  shown.cells.forEach((it, index) => it.classList.toggle("marked", isMarked(shown.first + index)));
}

/** Calls `listener` with the offset of the byte that an event of this type is on. */
export function onByte(type, listener) {
  strip.addEventListener(type, ({ target }) => {
    const index = shown.cells.indexOf(target);
    listener(index < 0 ? undefined : shown.first + index);
  });
}
