"""Whether 256 readers of server-sent events, each on its own connection, skip any pointer frame."""

import contextlib
import io
import os
import re
import selectors
import socket
import tempfile
import time
from pathlib import Path
from urllib.parse import urlsplit

from rig import Server

READERS, SECONDS = 256, 20
ROOM = """
device = [{ id = "left", type = "c120", emulated = true }]
wall = [{ id = "wall", schedule = "coded", pointers = 8 }]
"""
REQUEST = (
    b"GET /blinktrack.v1.TrackingService/StreamPointers HTTP/1.0\r\n"
    b"Host: localhost\r\nAccept: text/event-stream\r\n\r\n"
)


def processor_seconds(server: Server) -> float:
    fields = Path(f"/proc/{server.child.pid}/stat").read_text().split()
    return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")


with contextlib.redirect_stdout(io.StringIO()), contextlib.ExitStack() as stack:
    server = stack.enter_context(
        Server(Path(stack.enter_context(tempfile.TemporaryDirectory())), ROOM)
    )
    address, selector = urlsplit(server.http()), selectors.DefaultSelector()
    for _ in range(READERS):
        reader = stack.enter_context(socket.create_connection((address.hostname, address.port)))
        reader.sendall(REQUEST)
        selector.register(reader, selectors.EVENT_READ, bytearray())
    events = skipped = 0
    used, end = processor_seconds(server), time.monotonic() + SECONDS
    while time.monotonic() < end:
        for key, _ in selector.select(1):
            key.data.extend(key.fileobj.recv(1 << 16))
            whole = key.data.rfind(b"\n") + 1
            counts = re.findall(rb'"skipped":"(\d+)"', key.data[:whole])
            events, skipped = events + len(counts), skipped + sum(map(int, counts))
            del key.data[:whole]
    used = processor_seconds(server) - used

print(
    f"{READERS} readers: {events / READERS / SECONDS:.1f} Hz each, {skipped} skipped (target 0), "
    f"with {100 * used / SECONDS:.0f} % of a core in the server"
)
