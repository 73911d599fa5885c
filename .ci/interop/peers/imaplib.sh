#!/usr/bin/env bash
# Python's imaplib against the imap_server example.
source "$(dirname "$0")/../helpers.sh"

start_example imap_server
python3 - "$port" <<'PYTHON'
import imaplib
import random
import sys
import time


def connect():
    return imaplib.IMAP4("127.0.0.1", int(sys.argv[1]), timeout=20)


def expect(what, wanted, got):
    if wanted != got:
        sys.exit(f"FAILED: {what}: wanted {wanted!r:.200}, got {got!r:.200}")
    print(f"ok: {what}")


noise = random.Random(1)
allowed = bytes(byte for byte in range(1, 256) if byte not in b"\r\n")
lines = [b"Subject: large", b"From: Ann <ann@example.org>", b"", b"a9 LOGOUT", b"size {5}"]
lines += [bytes(noise.choices(allowed, k=78)) for _ in range(2600)]
mail = b"".join(line + b"\r\n" for line in lines)

watcher = connect()
expect("AUTHENTICATE", "OK", watcher.authenticate("PLAIN", lambda _: b"\0bob\0secret")[0])
expect("an empty INBOX", ("OK", [b"0"]), watcher.select())
watcher.send(b"i1 IDLE\r\n")
expect("IDLE", b"+ idling\r\n", watcher.readline())

writer = connect()
expect("LOGIN", "OK", writer.login("ann", 'a "quoted" password')[0])
expect(f"APPEND of {len(mail)} bytes", "OK", writer.append("INBOX", r"(\Draft)", None, mail)[0])
expect("APPEND elsewhere", "NO", writer.append("Other", None, None, b"x\r\n")[0])
expect("SELECT", ("OK", [b"1"]), writer.select())
expect("FETCH of the same bytes", mail, writer.fetch("1", "(BODY.PEEK[])")[1][0][1])
expect("a partial FETCH", mail[9:14], writer.uid("FETCH", "1:*", "(BODY[]<9.5>)")[1][0][1])
arrival = time.mktime(imaplib.Internaldate2tuple(writer.fetch("1", "INTERNALDATE")[1][0]))
expect("the time of arrival", True, abs(arrival - time.time()) < 120)
expect("flags", [rb"1 (FLAGS (\Draft \Seen))"], writer.fetch("1", "FLAGS")[1])

expect("news while idling", b"* 1 EXISTS\r\n", watcher.readline())
watcher.send(b"DONE\r\n")
expect("DONE", b"i1 OK done\r\n", watcher.readline())
watcher.send(b"b1 APPEND INBOX {999999999999}\r\n")
expect("a literal over the limit", b"b1 BAD", watcher.readline()[:6])
expect("life after a refusal", "OK", watcher.noop()[0])
expect("LOGOUT", "BYE", writer.logout()[0])
PYTHON

expect_equal "the example client" "$(printf '1\t\tann@example.org\tlarge')" \
    "$(IMAP_PASSWORD=secret "$examples/imap_client" "127.0.0.1:$port" ann)"
