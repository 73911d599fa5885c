// `files` are a grammar in protocols/, and perhaps its overlay. `at` is where the slider starts.

const LISTS = `; Drag the slider. After each byte, the parser's whole
; state is a grammar of what may still follow: the
; derivative. Each "[" leaves a "]" to be matched.

value  = list / number / word
list   = "[" [ value *( "," value ) ] "]"
number = 1*DIGIT
word   = %s"yes" / %s"no"
`;

export const SAMPLES = {
  "Nested lists": { grammar: LISTS, rule: "value", input: "[12,[yes,no],[]]", at: 6 },
  HTTP: { files: ["http"], rule: "request-head", input: "GET /a?b=1 HTTP/1.1\nHost: example.org\nAccept: */*\n\n", at: 13 },
  "HTTP, lenient": { files: ["http", "http-lenient"], rule: "response-head", format: "lf", input: "HTTP/1.1 200\nServer: one\n two\n\n", at: 12 },
  IMAP: { files: ["imap"], rule: "client-message", input: "a1 LOGIN ann {6}\nsecret\n", at: 20 },
  "IMAP, lenient": { files: ["imap", "imap-lenient"], rule: "server-message", format: "lf", input: "*  3 EXISTS\n", at: 6 },
  IRC: { files: ["irc"], rule: "message", input: ":ann!a@example.org PRIVMSG #rust :hello there\n", at: 19 },
  "IRC, lenient": { files: ["irc", "irc-lenient"], rule: "message", format: "lf", input: "PING   :now\n", at: 5 },
  memcached: { files: ["memcached"], rule: "request", input: "set colour 0 60 5\ngreen\n", at: 21 },
  MQTT: { files: ["mqtt"], rule: "packet", format: "hex", input: "32 09 00 03 61 2F 62 00 07 68 69", at: 5 },
  multipart: { files: ["multipart"], rule: "form", given: "boundary=Xy", input: '--Xy\nContent-Disposition: form-data; name="a"\n\nhello\n--Xy--\n', at: 3 },
  PostgreSQL: { files: ["postgres"], rule: "frontend", input: String.raw`Q\x00\x00\x00\x0DSELECT 1\x00`, at: 7 },
  Redis: { files: ["resp"], rule: "value", input: "*2\n$3\nGET\n$6\ncolour\n", at: 9 },
  SMTP: { files: ["smtp"], rule: "known-command", input: "MAIL FROM:<ann@example.org> SIZE=512\n", at: 15 },
  syslog: { files: ["syslog"], rule: "SYSLOG-FRAME", input: "28 <34>1 - host app - - - hello", at: 7 },
  WebSocket: { files: ["websocket"], rule: "server-frame", format: "hex", input: "81 05 68 65 6C 6C 6F", at: 4 },
};

export async function stateOf(sample) {
  const { files = [], ...state } = SAMPLES[sample];
  const read = async (name) => {
    const response = await fetch(`protocols/${name}.abnf`);
    if (!response.ok) throw new Error(`${name}.abnf is missing`);
    return response.text();
  };
  const [grammar, overlay] = await Promise.all(files.map(read));
  return { sample, grammar, overlay, ...state };
}
