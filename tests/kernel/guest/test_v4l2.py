"""The V4L2 transport on vivid, the kernel's virtual camera, under the systemd unit."""

import json
from datetime import datetime
from pathlib import Path

import pytest
from machine import await_state, device, samples, setting, sh


def camera(node=0, settings=""):
    return f"""[[device]]
    id = "cam"
    type = "v4l2"
    port = "/dev/video{node}"
    settings = {{ width = 320, height = 180, frame_rate = 5{settings} }}"""


def test_a_camera_appears_late_vanishes_and_returns(service, vivid):
    sh("modprobe --remove videodev", check=False)
    service(camera())
    await_state("cam", "ABSENT")
    vivid()
    await_state("cam", "RUNNING")
    first = samples("cam", 2)[-1]

    driver = Path("/sys/bus/platform/drivers/vivid")
    (driver / "unbind").write_text("vivid.0")
    await_state("cam", "ABSENT")
    (driver / "bind").write_text("vivid.0")
    await_state("cam", "RUNNING")
    assert int(samples("cam", 1)[0]["header"]["sequence"]) > int(first["header"]["sequence"])


@pytest.mark.parametrize("node", [0, 1], ids=["single-planar", "multi-planar"])
def test_each_format_gives_the_same_picture(service, vivid, node):
    vivid()
    service(camera(node, ", threshold = 152, min_area = 2000"))
    await_state("cam", "RUNNING")
    sh("blinktrack set cam camera_osd_text_mode=2")
    for pixels in ("GREY", "YUYV", "UYVY", "NV12"):
        sh(f"blinktrack set cam pixel_format={pixels}")
        assert device("cam")["details"]["format"] == pixels
        frame = samples("cam", 2)[-1]
        # Only the first two colour bars, white and yellow, are that bright. Each is 40 pixels wide.
        (bars,) = frame["blobs"]
        assert (frame["width"], frame["height"]) == (320, 180)
        assert bars["area"] == 80 * 180, pixels
        assert bars["x"] < 40 and bars["y"] == pytest.approx(89.5), pixels
    assert device("cam")["errors"]["damaged_frames"] == "0"


def test_a_manual_value_outlasts_the_switch_from_automatic(service, vivid):
    vivid()
    service(camera())
    await_state("cam", "RUNNING")
    sh("blinktrack set cam gain_automatic=off gain=10 brightness=99")
    assert sh("v4l2-ctl --get-ctrl gain,brightness").splitlines() == ["gain: 10", "brightness: 99"]
    sh("systemctl stop blinktrack")
    assert sh("v4l2-ctl --get-ctrl brightness") == "brightness: 128"


def test_a_new_size_takes_a_listed_rate_and_saves_only_what_was_asked_for(service, vivid):
    vivid()
    service(camera().replace("frame_rate = 5", "frame_rate = 100"))
    await_state("cam", "RUNNING")
    assert setting("cam", "frame_rate")["value"] == 60
    sh("blinktrack set cam width=1280 height=720")
    assert setting("cam", "frame_rate")["value"] < 60
    saved = json.loads(Path("/var/lib/private/blinktrack/cam/settings.json").read_text())
    assert saved == {"format_version": 1, "width": 1280, "height": 720}


def test_a_stamp_from_the_end_of_a_frame_is_moved_to_its_start(service, vivid):
    vivid()
    service(camera())
    await_state("cam", "RUNNING")

    def least_delay():
        headers = [frame["header"] for frame in samples("cam", 10)[3:]]
        times = [
            [datetime.fromisoformat(each[name]) for name in ("captureTime", "receiveTime")]
            for each in headers
        ]
        return min((received - captured).total_seconds() for captured, received in times)

    # vivid delivers a frame at the start of its 0.2 s period, and stamps it 0.18 s later.
    assert least_delay() > 0.01


def test_a_cgroups_refusal_names_the_device_list(service, vivid):
    vivid()
    service(camera(), "DeviceAllow=")
    await_state("cam", "FAILED", "DeviceAllow")
