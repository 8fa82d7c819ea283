"""The guest's service, its client and its USB gadgets."""

import json
import subprocess
import time
from pathlib import Path

PAYLOAD = Path("/mnt")
CONFIG = Path("/etc/blinktrack/room.toml")


def sh(command, check=True):
    done = subprocess.run(command, shell=True, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0 or not check, f"{command}\n{done.stdout}{done.stderr}"
    return done.stdout.strip()


def eventually(condition, seconds=90):
    limit = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < limit, "the condition never came true"
        time.sleep(0.2)
    return found


def install(package):
    sh(f"dpkg --force-confold --install {PAYLOAD / package}")


def unit(name):
    return sh(f"systemctl show --value --property {name} blinktrack")


def journal():
    return sh("journalctl --unit blinktrack --output cat")


def reload(config):
    """Returns what the server logged of the reload."""
    CONFIG.write_text(config)
    before = len(journal())
    sh("systemctl reload blinktrack")
    return eventually(lambda: "reload" in (log := journal()[before:].replace("Reload", "")) and log)


def device(name, client="blinktrack"):
    room = json.loads(sh(f"{client} --json devices", check=False) or '{"devices": []}')
    return next((each for each in room["devices"] if each["id"] == name), {})


def await_state(name, state, reason="", client="blinktrack"):
    def reached():
        found = device(name, client)
        return found.get("state") == f"STATE_{state}" and reason in found["reason"] and found

    return eventually(reached)


def samples(words, count, client="blinktrack"):
    lines = sh(f"timeout 120 {client} --json watch {words} --count {count}").splitlines()
    return [json.loads(line) for line in lines]


def setting(name, key):
    return json.loads(sh(f"blinktrack --json get {name} {key}"))


class Gadget:
    """An emulator that is plugged into a port of dummy_hcd for the length of a `with` block."""

    IDS = (
        ("c120", "0x131d", "0x0126"),
        ("dk2", "0x2833", "0x0021"),
        ("cmucam2", "0x0525", "0xa4a7"),
    )

    def __init__(self, kind):
        self.port = [each[0] for each in self.IDS].index(kind)
        self.kind, self.vendor, self.product = self.IDS[self.port]
        self.folder = Path("/sys/kernel/config/usb_gadget", kind)
        self.function = f"acm.{kind}" if kind == "cmucam2" else f"ffs.{kind}"

    def __enter__(self):
        sh(f"modprobe dummy_hcd num={len(self.IDS)} && modprobe libcomposite")
        for name in ("strings/0x409", "configs/c.1", f"functions/{self.function}"):
            (self.folder / name).mkdir(parents=True, exist_ok=True)
        (self.folder / "idVendor").write_text(self.vendor)
        (self.folder / "idProduct").write_text(self.product)
        (self.folder / "strings/0x409/serialnumber").write_text("EMULATED1")
        self.link = self.folder / "configs/c.1" / self.function
        self.link.symlink_to(self.folder / "functions" / self.function)
        self.path = "/dev/ttyGS0" if self.kind == "cmucam2" else f"/run/gadget-{self.kind}"
        if self.kind != "cmucam2":
            sh(f"mkdir -p {self.path} && mount -t functionfs {self.kind} {self.path}")
        self.player = subprocess.Popen(
            [PAYLOAD / "gadget", self.kind, self.path], stdout=subprocess.PIPE
        )
        assert self.player.stdout.readline() == b"ready\n"
        (self.folder / "UDC").write_text(f"dummy_udc.{self.port}")
        return self

    def __exit__(self, *_):
        (self.folder / "UDC").write_text("\n")
        self.player.kill()
        self.player.communicate()
        self.link.unlink()
        if self.kind != "cmucam2":
            sh(f"umount {self.path}")
