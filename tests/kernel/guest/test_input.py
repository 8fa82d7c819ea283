"""`blinktrack input` on the kernel's uinput, as libinput sees it."""

import re
import subprocess
from contextlib import contextmanager

import pytest
from machine import await_state, eventually, sh

ROOM = """
device = [
  { id = "left", type = "c120", emulated = true },
  { id = "vfx1", type = "vfx1", emulated = true },
]
wall = [{ id = "wall", cameras = ["left"] }]
"""


@contextmanager
def running(command, **options):
    with subprocess.Popen(command.split(), **options) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture
def events(service, tmp_path):
    """Returns all that libinput has reported so far."""
    service(ROOM)
    await_state("left", "RUNNING")
    sh("modprobe uinput && modprobe evdev && udevadm settle")
    log = tmp_path / "events"
    with log.open("w") as out, running("stdbuf -oL libinput debug-events", stdout=out):
        yield log.read_text


@pytest.mark.parametrize("stop", ["terminate", "kill"])
def test_libinput_takes_it_for_a_touch_screen_and_every_contact_ends(events, stop):
    with running("blinktrack input --as touch") as command:
        eventually(lambda: re.search(r"DEVICE_ADDED +blinktrack touch screen .* cap:t ", events()))
        eventually(lambda: len(set(re.findall(r"TOUCH_MOTION +\S+\s+(\d+) ", events()))) >= 2)
        getattr(command, stop)()
        eventually(lambda: "DEVICE_REMOVED" in events())
    assert len(re.findall("TOUCH_UP|TOUCH_CANCEL", events())) == events().count("TOUCH_DOWN")
    assert "bug" not in events()


@pytest.mark.parametrize(("source", "motion"), [("wall", "POINTER_MOTION_ABSOLUTE"), ("vfx1", "")])
def test_libinput_takes_it_for_a_mouse(events, source, motion):
    with running(f"blinktrack input {source}") as command:
        eventually(lambda: re.search(r"DEVICE_ADDED +blinktrack mouse .* cap:p ", events()))
        eventually(lambda: motion in events() and "BTN_LEFT (272) pressed" in events())
        command.terminate()
        eventually(lambda: "DEVICE_REMOVED" in events())
    assert events().count(") pressed") == events().count(") released")


def test_the_package_has_the_rule_and_the_user_unit(installed):
    sh("modprobe uinput && udevadm trigger --settle --sysname-match=uinput")
    assert ":uaccess:" in sh("udevadm info /dev/uinput")
    unit = "/usr/lib/systemd/user/blinktrack-input.service"
    assert sh(f"XDG_RUNTIME_DIR=/tmp systemd-analyze --user --man=no verify {unit} 2>&1") == ""
