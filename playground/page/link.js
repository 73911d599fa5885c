// The state in a URL's fragment, which no server sees.

/** A link may come from anyone, and a small one can unpack to gigabytes. */
export const MAX_BYTES = 4 << 20;

export async function pack(state) {
  const stream = new Blob([JSON.stringify(state)]).stream();
  const packed = await new Response(stream.pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  const binary = Array.from(new Uint8Array(packed), (byte) => String.fromCharCode(byte)).join("");
  return btoa(binary).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** It throws if the fragment is damaged. */
export async function unpack(fragment) {
  const binary = atob(fragment.replaceAll("-", "+").replaceAll("_", "/"));
  const packed = new Blob([Uint8Array.from(binary, (character) => character.charCodeAt(0))]);
  const reader = packed.stream().pipeThrough(new DecompressionStream("deflate")).getReader();
  const chunks = [];
  let size = 0;
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    size += next.value.length;
    if (size > 2 * MAX_BYTES) throw new Error("too large");
    chunks.push(next.value);
  }
  return { ...JSON.parse(await new Blob(chunks).text()) };
}
