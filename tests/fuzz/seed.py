#!/usr/bin/env python3
"""Fills each target's corpus from the conformance cases and the grammars of this repository."""
import base64
import hashlib
import json
from pathlib import Path

HERE = Path(__file__).resolve().parent
CASES = HERE.parent / "cases"


def add(target, data):
    folder = HERE / ".crate" / "corpus" / target
    folder.mkdir(parents=True, exist_ok=True)
    (folder / hashlib.sha1(data).hexdigest()).write_bytes(data)


def to_bytes(value):
    if isinstance(value, str):
        return value.encode()
    return base64.b64decode(value["base64"]) if "base64" in value else (CASES / value["file"]).read_bytes()


def cases(name):
    return [json.loads(line) for line in (CASES / f"{name}.jsonl").read_bytes().splitlines()]


for protocol in ("http", "irc", "imap"):
    for case in cases(protocol):
        for target in (protocol, "chunking"):
            add(target, to_bytes(case["input"])[:1000] + b"\0")
for case in cases("abnf"):
    add("abnf", case["grammar"].encode())
    add("paths", case["grammar"].encode() + b"\0" + b"".join(map(to_bytes, case["accept"]))[:100] + b"\0")
for path in (HERE.parent.parent / "protocols").glob("*.abnf"):
    add("abnf", path.read_bytes())
add("abnf", b"RFC 1  Title  May 2000\n\n1.  Rules\n\n   a = 1#b | <c, see [RFC2]>\n\nAnn  [Page 1]\n\f\n      / b\n")
add("paths", b'v = "$" n ":" <n(OCTET)> / "*" n ":" <n(v)>\nn = 1*DIGIT\n\0*2:$1:a*1:$0:$3:abc\0')
add("paths", b's = <any w except k> *(SP s)\nw = 1*ALPHA\nk = "a" [k]\n\0ab ba aa b\0')
