"""How old the next pose is, in latest-value mode, after the whole program was stopped for 10 s."""

import contextlib
import io
import signal
import statistics
import tempfile
import time
from pathlib import Path

from rig import PROBES, ROOM, Process, Server, eventually

with contextlib.redirect_stdout(io.StringIO()), contextlib.ExitStack() as stack:
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    server = stack.enter_context(Server(folder, ROOM))
    readers = {
        name: stack.enter_context(Process(*probe, "latest", "dk2", env=server.env))
        for name, probe in PROBES.items()
    }
    ages = {name: [] for name in readers}
    for _ in range(5):
        for reader in readers.values():
            eventually(lambda reader=reader: reader.ask() != "none")
            reader.child.send_signal(signal.SIGSTOP)
        time.sleep(10)
        for name, reader in readers.items():
            reader.child.send_signal(signal.SIGCONT)
            ages[name].append(float(reader.ask().split()[1]))

for name, found in ages.items():
    print(f"{name}: median {statistics.median(found):.1f} ms, worst {max(found):.1f} (target 50)")
