"""Fixtures that start the installed service, and load the kernel's virtual cameras."""

import shutil
from pathlib import Path

import pytest
from machine import CONFIG, install, journal, sh


@pytest.fixture(scope="session")
def installed():
    install("built.deb")


@pytest.fixture
def service(installed):
    """Starts the unit with a configuration, and with more lines for its [Service]."""
    drop_in = Path("/run/systemd/system/blinktrack.service.d/test.conf")
    drop_in.parent.mkdir(exist_ok=True)

    def start(config, lines=""):
        CONFIG.write_text(config)
        drop_in.write_text(f"[Service]\n{lines}\n")
        sh("systemctl daemon-reload && systemctl restart blinktrack")

    yield start
    sh("systemctl stop blinktrack")
    print(journal()[-1500:])
    drop_in.unlink(missing_ok=True)
    shutil.rmtree("/var/lib/private/blinktrack", ignore_errors=True)
    sh("systemctl daemon-reload && systemctl reset-failed")


@pytest.fixture
def vivid():
    """Plugs in a single-planar camera as /dev/video0, and a multi-planar one as /dev/video1."""
    yield lambda: sh("modprobe vivid n_devs=2 node_types=1,1 multiplanar=1,2 && udevadm settle")
    sh("systemctl stop blinktrack; modprobe --remove vivid", check=False)
