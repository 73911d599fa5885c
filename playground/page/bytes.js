// Bytes as people type and read them.

const ESCAPES = { r: 13, n: 10, t: 9, "\\": 92 };
const NAMES = { 0: "NUL", 9: "HTAB", 10: "LF", 13: "CR", 32: "SP" };
const LINE_ENDS = { crlf: "\r\n", lf: "\n" };

export const hex = (byte) => byte.toString(16).toUpperCase().padStart(2, "0");
export const isGraphic = (byte) => byte > 32 && byte < 127;
export const nameOf = (byte) =>
  isGraphic(byte) ? String.fromCharCode(byte) : (NAMES[byte] ?? `%x${hex(byte)}`);

/** The bytes that `text` spells in the format `crlf`, `lf` or `hex`. It throws if there are none. */
export function decode(text, format) {
  if (format === "hex") {
    const words = text.split(/\s+/);
    const bad = words.find((word) => word.length % 2 || /[^0-9a-f]/i.test(word));
    if (bad) throw new Error(`Hex comes in pairs of digits, unlike "${bad.slice(0, 20)}".`);
    return Uint8Array.from(words.join("").match(/../g) ?? [], (pair) => parseInt(pair, 16));
  }
  const pieces = text.replaceAll("\n", LINE_ENDS[format]).split(/(\\x[0-9a-fA-F]{2}|\\.?)/s);
  const bytesOf = (piece, index) => {
    if (index % 2 === 0) return [...new TextEncoder().encode(piece)];
    const byte = piece.length === 4 ? parseInt(piece.slice(2), 16) : ESCAPES[piece[1]];
    if (byte === undefined) throw new Error(String.raw`The escapes are \r, \n, \t, \\ and \xHH.`);
    return byte;
  };
  return Uint8Array.from(pieces.flatMap(bytesOf));
}

/** The inverse of `decode`. With no format, the text is on one line. */
export function encode(bytes, format) {
  if (format === "hex") return Array.from(bytes, hex).join(" ");
  const escape = (character) => {
    const byte = character.charCodeAt(0);
    return `\\${Object.keys(ESCAPES).find((key) => ESCAPES[key] === byte) ?? `x${hex(byte)}`}`;
  };
  const text = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  const lines = format ? text.split(LINE_ENDS[format]) : [text];
  return lines.map((line) => line.replace(/[^ -~]|\\/g, escape)).join("\n");
}

/** Ascending bytes as names and ranges. Few know what lies between two marks, so those are listed. */
export function ranges(bytes) {
  if (bytes.length === 256) return ["any byte"];
  const isMark = (byte) => isGraphic(byte) && /[^a-z0-9]/i.test(nameOf(byte));
  const hasAllMarks = bytes.filter(isGraphic).length === 94;
  const runs = [];
  for (const byte of bytes) {
    const joins = runs.at(-1)?.at(-1) === byte - 1 && (hasAllMarks || !(isMark(byte) || isMark(byte - 1)));
    if (joins) runs.at(-1).push(byte);
    else runs.push([byte]);
  }
  const names = (run) => (run.length > 3 ? `${nameOf(run[0])} … ${nameOf(run.at(-1))}` : run.map(nameOf));
  return runs.flatMap(names);
}

/** A file's text, in the encodings that the command line reads. */
export function textOf(buffer) {
  const mark = encode(new Uint8Array(buffer.slice(0, 2)), "hex");
  const encoding = { "FF FE": "utf-16le", "FE FF": "utf-16be" }[mark] ?? "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(buffer);
  } catch {
    return new TextDecoder("latin1").decode(buffer);
  }
}
