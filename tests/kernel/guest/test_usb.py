"""libusb, hidapi, the serial port and the udev rules on a real USB stack, under systemd."""

from pathlib import Path

import pytest
from machine import Gadget, await_state, eventually, samples, sh

CONFIGS = {
    "c120": """device = [{ id = "it", type = "c120", serial = 12001 }]
               wall = [{ id = "wall" }]""",
    "dk2": 'device = [{ id = "it", type = "dk2", serial = "EMULATED1", camera = "none" }]',
    "cmucam2": 'device = [{ id = "it", type = "cmucam2", port = "/dev/ttyACM0" }]',
}
TRACKS = {
    "c120": lambda: any(frame["pointers"] for frame in samples("wall", 120)),
    "dk2": lambda: (
        len({pose["yaw"] for pose in samples("it pose", 50) if pose["orientationValid"]}) > 9
    ),
    "cmucam2": lambda: any(frame["blobs"] for frame in samples("it blobs", 10)),
}


@pytest.mark.parametrize("kind", CONFIGS)
def test_a_device_is_plugged_in_late_unplugged_and_plugged_in_again(service, kind):
    service(CONFIGS[kind])
    for _ in range(2):
        await_state("it", "ABSENT")
        with Gadget(kind):
            await_state("it", "RUNNING")
            eventually(TRACKS[kind])
    await_state("it", "ABSENT")


def test_a_c120_takes_new_settings_and_actions(service):
    with Gadget("c120"):
        service(CONFIGS["c120"])
        assert await_state("it", "RUNNING")["details"]["serial"] == "12001"
        sh("blinktrack set it frame_rate=60 && blinktrack run it identify seconds=0.5")
        assert samples("it", 20)[-1]["exposure"]["periodSeconds"] == pytest.approx(1 / 60)
        assert "a C120, which you may open" in sh("blinktrack doctor", check=False)


@pytest.mark.parametrize("kind", CONFIGS)
def test_a_cgroups_refusal_names_the_device_list(service, kind):
    with Gadget(kind):
        service(CONFIGS[kind], "DeviceAllow=")
        await_state("it", "FAILED", "DeviceAllow")


@pytest.mark.parametrize("kind", ["c120", "dk2"])
def test_without_the_udev_rules_the_status_names_them(service, kind):
    mask = Path("/etc/udev/rules.d/70-blinktrack.rules")
    mask.symlink_to("/dev/null")
    try:
        sh("udevadm control --reload")
        with Gadget(kind):
            service(CONFIGS[kind])
            await_state("it", "FAILED", "70-blinktrack.rules")
    finally:
        mask.unlink()
        sh("udevadm control --reload")
