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
for case in cases("framing") + cases("linear"):
    add("abnf", case["grammar"].encode())
    for entry in case.get("accept", []) + case.get("streams", []):
        text = to_bytes(entry if isinstance(entry, str) else entry["input"])
        add("paths", case["grammar"].encode() + b"\0" + text[:100] + b"\0")
# Every form, buffered, streamed as `data`, and with each kind of recovery rule.
for rules, stream in (
    ('s = n ":" data LF\ndata = <n * 2 - 1(ALPHA)>', b"2:abc\n2:a\nc\n0:\n1:x\n"),
    ('s = n ":" <v in n octets>\nv = *s / "=" data\ndata = *OCTET', b"7:3:=ab0:2:9:1:=4:1:!!0:"),
    ("s = b data\ndata = <varint b - 1(OCTET)>\nb = *%x80-FF <bits 0xxx xxxx>", b"\3ab\x82\0x\0\1"),
    ("s = b <x if b is o> <data unless b is o>\nb = OCTET\no = <bits xxxx xxx1>\nx = LF\ndata = 2ALPHA", b"1\n2ab1x\n"),
    ('s = [n] ":" <data if n> <LF unless n>\ndata = <hex n(OCTET)>', b"2:ab:\n:x\n"),
    ("s = n LF data d\ndata = <any OCTET until d>\nd = LF <same n>", b"112\na\n11\n111\n112x\n1\n\n1"),
    ('s = n ":" <v in n octets>\nv = data d *ALPHA\ndata = <any OCTET until d>\nd = "-a" <same given>\ngiven = 1*ALPHA', b"9:-a-Aaabxy3:-aa5:-aaab"),
    ("s = b <be b(v)>\nv = b data\ndata = <be b(OCTET)>\nb = OCTET", b"\6\1a\2bc\1d\3efg\1h\2ij" * 3),
    ('s = n ":" 1*("," data) LF\ndata = *(n <n(ALPHA)>)', b"1:,2ab1c,0\n1:,3a\n"),
):
    for skip in ('""', "*OCTET LF"):
        for choices in b"\0\x12":
            add("paths", f"{rules}\nn = 1*DIGIT\nskip = {skip}\n\0".encode() + stream + bytes([choices]))
# One stream for each type of the target, in its order.
for which, stream in enumerate((
    b"set k 1 2 3 noreply\r\nabc\r\nget a b\r\ndelete k\r\n",
    b"VALUE k 1 2\r\nab\r\nEND\r\nSTORED\r\nSERVER_ERROR no\r\n",
    b"\x10\x0d\0\4MQTT\4\2\0\x3c\0\1c\x32\x07\0\1t\0\1hi\x82\6\0\1\0\1t\0\x90\3\0\1\0\xc0\0\xe0\0",
    b"\0\0\0\x08\x04\xd2\x16\x2f\0\0\0\x10\0\3\0\0user\0a\0\0",
    b"Q\0\0\0\6a\0X\0\0\0\4",
    b"R\0\0\0\x08\0\0\0\0D\0\0\0\x0f\0\2\0\0\0\1a\xff\xff\xff\xffE\0\0\0\x08Ma\0\0Z\0\0\0\5I"
    + b"T\0\0\0\x1a\0\1a\0" + bytes(18),
    b"*2\r\n$3\r\nGET\r\n$1\r\nk\r\nPING a b\r\n",
    b"*3\r\n:-1\r\n*1\r\n+ok\r\n$-1\r\n$2\r\nab\r\n-no\r\n",
    b'EHLO a.b\r\nMAIL FROM:<a@b> SIZE=1\r\nwhat\r\nRCPT TO:<"a b"@[1.2.3.4]>\r\nDATA\r\nQUIT\r\n',
    b"a\r\n..b\r\n\r\n.\r\n",
    b"250-a\r\n250 b\r\n354\r\n",
    b'<34>1 2003-10-11T22:14:15.003Z h a 1 m [i k="\\"v"] text\n17 <0>1 - - - - - - \nno\n',
    b'multipart/form-data; boundary="a b"',
    b'--b\r\nContent-Disposition: form-data; name="a"; filename="f"\r\n\r\nx\r\n-\r\n--b--\r\n',
    b"\x81\x82abcdxy\x89\x80abcd\x02\xfe\0\x7eabcd" + bytes(126) + b"\x88\x82abcdxy",
    b"\x81\2hi\x8a\0\x82\x7e\0\x7e" + bytes(126) + b"\x88\4\3\xe8ok",
)):
    for choices in (0, 5):
        add("messages", stream + bytes([choices, which]))
