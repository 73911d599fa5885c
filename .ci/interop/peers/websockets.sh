# Python's websockets against websocket_echo.
# packages: python3-websockets
source "$(dirname "$0")/../helpers.sh"

start_example websocket_echo
# Debian's own Python is the one that sees its packages.
no_proxy='*' /usr/bin/python3 - "$port" <<'PYTHON'
import asyncio, http.client, random, socket, sys, websockets
from websockets.frames import Frame, Opcode

port = int(sys.argv[1])
url = f"ws://127.0.0.1:{port}/"

async def talk():
    async with websockets.connect(url) as peer:
        sizes = [0, 1, 125, 126, 65535, 65536, 1 << 20]
        for message in ["", "café", *map(random.Random(1).randbytes, sizes)]:
            await peer.send(message)
            assert await peer.recv() == message, len(message)
        await peer.send(["frag", "men", "ts"])
        assert await peer.recv() == "fragments"
        await (await peer.ping(b"anyone?"))
        await peer.close(4000, "done")
        assert peer.close_code == 4000
    async with websockets.connect(url) as peer:
        try:
            await peer.send([bytes(1 << 20), b"!"])
        except websockets.ConnectionClosed:
            pass
        await peer.wait_closed()
        assert peer.close_code == 1009, peer.close_code

asyncio.run(asyncio.wait_for(talk(), 30))
print("ok: each form of length, fragments, ping, close, and a message over the limit")

def answer(*frames, mask=True):
    """Sends the frames in one write with the request, so that the HTTP codec has them buffered."""
    with socket.create_connection(("127.0.0.1", port), timeout=10) as peer:
        peer.sendall(
            b"GET / HTTP/1.1\r\nHost: a\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n"
            b"Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n"
            + b"".join(frame.serialize(mask=mask) for frame in frames)
        )
        return peer.makefile("rb").read().partition(b"\r\n\r\n")[2]

def closing(code):
    return b"\x88\x02" + code.to_bytes(2, "big")

assert answer(Frame(Opcode.TEXT, b"early"), Frame(Opcode.CLOSE, b"")) == b"\x81\x05early\x88\x00"
print("ok: frames right behind the request")

assert answer(Frame(Opcode.TEXT, b"bare"), mask=False) == closing(1002)
assert answer(Frame(Opcode.CONT, b"stray")) == closing(1002)
assert answer(Frame(Opcode.TEXT, b"a", fin=False), Frame(Opcode.TEXT, b"b")) == closing(1002)
assert answer(Frame(Opcode.CLOSE, (1005).to_bytes(2, "big"))) == closing(1002)
assert answer(Frame(Opcode.TEXT, b"\xff")) == closing(1007)
print("ok: bad frames")

plain = http.client.HTTPConnection("127.0.0.1", port, timeout=10)
plain.request("GET", "/")
assert plain.getresponse().status == 426
print("ok: no upgrade")
PYTHON
