"""The built programs, and ways to run them and wait for them."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build" / os.environ.get("BLINKTRACK_PRESET", "release")
PACKAGES = ROOT / "build/package"
os.environ["PATH"] = f"{BUILD}/bin:{ROOT}/build/tools:{os.environ['PATH']}"

ROOM = """
device = [
  { id = "left", type = "c120", emulated = true },
  { id = "dk2", type = "dk2", emulated = true },
]
wall = [{ id = "wall", cameras = ["left"] }]
"""

PROBES = {
    "python": [sys.executable, ROOT / "tests/clients/probes/probe.py"],
    "asyncio": [sys.executable, ROOT / "tests/clients/probes/probe_aio.py"],
    "node": ["node", ROOT / "tests/clients/probes/probe.mjs"],
    "cpp": [BUILD / "tests/clients/probe"],
}


def eventually(condition, seconds=40):
    limit = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < limit, "the condition never came true"
        time.sleep(0.01)
    return found


def run(*words, env=None, check=True, **options):
    done = subprocess.run(
        words, env=os.environ | (env or {}), capture_output=True, text=True, timeout=900, **options
    )
    assert done.returncode == 0 or not check, done.stdout + done.stderr
    return done


def fake_time(**variables):
    """The environment in which libfaketime sets a program's system clock, and no other."""
    return {
        "LD_PRELOAD": str(next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"))),
        "FAKETIME_DONT_FAKE_MONOTONIC": "1",
        "FAKETIME_FORCE_MONOTONIC_FIX": "0",
        **variables,
    }


def code_in(page, language):
    """The fenced blocks of a page of the manual."""
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)


def make_certificate(folder, name, under=()):
    certificate, key = folder / f"{name}.pem", folder / f"{name}.key"
    request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
    names = ["-subj", f"/CN={name}", "-addext", "subjectAltName=DNS:localhost,IP:127.0.0.1"]
    run(*under, *request.split(), *names, "-keyout", key, "-out", certificate)
    return str(certificate), str(key)


class Process:
    def __init__(self, *words, env=None, **options):
        self.folder = tempfile.TemporaryDirectory()
        self.paths = [Path(self.folder.name, name) for name in ("out", "err")]
        with self.paths[0].open("w") as out, self.paths[1].open("w") as err:
            environment = os.environ | {"PYTHONUNBUFFERED": "1"} | (env or {})
            self.child = subprocess.Popen(
                words,
                env=environment,
                stdin=subprocess.PIPE,
                stdout=out,
                stderr=err,
                start_new_session=True,
                **options,
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        print(self.log())
        self.kill()
        self.child.stdin.close()
        self.folder.cleanup()

    def kill(self):
        if self.child.poll() is None:
            os.killpg(self.child.pid, signal.SIGKILL)
            self.child.wait()

    def lines(self):
        return self.paths[0].read_text().split("\n")[:-1]

    def log(self):
        return self.paths[1].read_text()

    def logged(self, pattern):
        def found():
            ended = self.child.poll() is not None
            match = re.search(pattern + ".*\n", self.log())
            assert match or not ended, self.log()
            return match

        return eventually(found)

    def ask(self):
        """Sends an empty line, and returns the line that answers it."""
        asked = len(self.lines())
        os.write(self.child.stdin.fileno(), b"\n")
        return eventually(lambda: self.lines()[asked:])[0]


class Server(Process):
    def __init__(self, folder, config, *options, env=None):
        self.config = folder / "room.toml"
        self.config.write_text(config)
        usual = {"--listen": "127.0.0.1:0", "--http": "127.0.0.1:0", "--state-dir": folder}
        words = [word for pair in usual.items() if pair[0] not in options for word in pair]
        super().__init__("blinktrackd", "--config", self.config, *words, *options, env=env)
        self.address = self.logged(r"listening on (\S+)")[1]
        self.env = {"BLINKTRACK_SERVER": self.address}

    def __exit__(self, *_):
        try:
            if self.child.poll() != -signal.SIGKILL:
                self.stop()
        finally:
            super().__exit__()

    def http(self):
        return self.logged(r"HTTP is at (\S+)")[1]

    def reload(self, config=None):
        """Sends SIGHUP, and returns what the server logged up to its outcome."""
        if config is not None:
            self.config.write_text(config)
        before = len(self.log())
        self.child.send_signal(signal.SIGHUP)
        return eventually(
            lambda: re.match(r"(?s).*(reloaded the|reload failed).*\n", self.log()[before:])
        )[0]

    def stop(self):
        self.child.terminate()
        assert self.child.wait(20) == 0, self.log()
