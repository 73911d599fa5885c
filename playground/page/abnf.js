// A derivative's ABNF for people. The engine spells the rest of a string byte by byte.

import { element } from "./dom.js";

const TOKEN = /(\(%s"[A-Z]" \/ %s"[a-z]"\)|(?:%s)?"[^"\n]*"|%x[0-9A-F.-]+|<[^>\n]*>)/;

function stringOf(token) {
  const [, upper, lower] = token.match(/^\(%s"(.)" \/ %s"(.)"\)$/) ?? [];
  if (upper && upper.toLowerCase() === lower) return { text: upper, isExact: false };
  const [, prefix, text] = token.match(/^(%s)?"(.*)"$/) ?? [];
  if (text === undefined) return undefined;
  // Without letters, it fits both kinds.
  return { text, isExact: /[a-z]/i.test(text) ? Boolean(prefix) : undefined };
}

/** Text and coloured elements, with strings that follow each other joined. */
export function readable(abnf) {
  const pieces = abnf.split(TOKEN);
  const nodes = [];
  let open;
  for (let index = 1; index < pieces.length; index += 2) {
    const [gap, token] = [pieces[index - 1], pieces[index]];
    const string = stringOf(token);
    const isAlike = open && string && (open.isExact ?? string.isExact) === (string.isExact ?? open.isExact);
    if (gap === " " && isAlike) {
      open = { text: open.text + string.text, isExact: open.isExact ?? string.isExact };
    } else {
      nodes.push(gap, element("span", token.startsWith("<") ? "prose" : "value", token));
      open = string;
    }
    if (open) nodes.at(-1).textContent = `${open.isExact ? "%s" : ""}"${open.text}"`;
    // A count applies to one string alone.
    if (/[0-9*]$/.test(gap)) open = undefined;
  }
  return [...nodes, pieces.at(-1)];
}
