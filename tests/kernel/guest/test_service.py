"""The systemd unit: upgrade, start, reload, watchdog and hardening."""

import os
import signal
from pathlib import Path

from machine import (
    CONFIG,
    await_state,
    device,
    eventually,
    install,
    journal,
    reload,
    samples,
    setting,
    sh,
    unit,
)

LEFT = '[[device]]\nid = "left"\ntype = "c120"\nemulated = true\nsettings = { frame_rate = 24 }\n'
HEAD = '[[device]]\nid = "head"\ntype = "vfx1"\nemulated = true\n'


def test_an_upgrade_from_0_1_0_keeps_the_state_and_restarts_the_service(service):
    install("released.deb")
    service(LEFT + HEAD)
    await_state("left", "RUNNING")
    sh("blinktrack set left threshold=150 && blinktrack calibrate head --dip 61.5")
    before = unit("MainPID")

    install("built.deb")
    assert unit("MainPID") not in ("0", before)
    assert unit("CanReload") == "yes"
    assert CONFIG.read_text() == LEFT + HEAD
    assert setting("left", "threshold")["value"] == 150
    assert device("head")["saved"] == ["dip.csv"]


def test_a_reload_applies_a_good_file_and_logs_a_bad_one(service):
    service(LEFT)
    pid = unit("MainPID")
    reload(LEFT + HEAD)
    await_state("head", "RUNNING")
    assert "room.toml:2" in reload("[[device]]\nid = left")
    assert device("left")["errors"]["restarts"] == "0"
    assert samples("left", 3)
    eventually(lambda: unit("ActiveState") == "active")
    assert unit("MainPID") == pid


def test_the_watchdog_restarts_only_a_server_that_hangs(service):
    service(LEFT, "WatchdogSec=5")
    pid, pings = unit("MainPID"), {int(unit("WatchdogTimestampMonotonic"))}

    def outlived_two_timeouts():
        pings.add(int(unit("WatchdogTimestampMonotonic")))
        return max(pings) - min(pings) > 10e6

    eventually(outlived_two_timeouts)
    assert (unit("MainPID"), unit("NRestarts")) == (pid, "0")
    os.kill(int(pid), signal.SIGSTOP)
    eventually(lambda: unit("NRestarts") == "1" and unit("ActiveState") == "active")
    assert "Watchdog timeout" in journal()
    await_state("left", "RUNNING")


def test_the_server_has_no_privileges_and_stops_cleanly(service):
    service(LEFT)
    lines = Path(f"/proc/{unit('MainPID')}/status").read_text().splitlines()
    status = {name: value.split() for name, value in (line.split(":", 1) for line in lines)}
    assert "0" not in status["Uid"]
    assert (status["CapBnd"], status["NoNewPrivs"], status["Seccomp"]) == (["0" * 16], ["1"], ["2"])
    sh("systemd-analyze security --threshold 25 blinktrack")
    assert "char-ttyAMA" in sh("systemctl show --property DeviceAllow blinktrack")
    sh("systemctl stop blinktrack")
    assert (unit("Result"), unit("ExecMainStatus")) == ("success", "0")


def test_a_machine_without_firewire_is_told_of_the_module(service):
    service('device = [{ id = "east", type = "grasshopper" }]')
    await_state("east", "ABSENT", "firewire-ohci")


def test_the_aravis_module_runs_under_the_units_hardening(service):
    service("""device = [
      { id = "fake", type = "genicam", emulated = true, settings = { frame_rate = 5 } },
      { id = "usb", type = "genicam" },
    ]""")
    await_state("fake", "RUNNING")
    assert samples("fake", 2)[-1]["width"] == 640
    await_state("usb", "ABSENT", "no USB3 Vision camera")
