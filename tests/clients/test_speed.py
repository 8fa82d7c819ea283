"""What keeps the server quick: skipped frames, the stages' times, and modules left unloaded."""

import json
import re
import signal
import threading
import time
import urllib.request
from pathlib import Path

import pytest
from blinktrack.v1 import device_service_pb2 as devices
from blinktrack.v1 import samples_pb2 as samples

from films import MjpegCamera, RtspCamera, dot_position, make_film
from rig import eventually, run

pytestmark = pytest.mark.sanitized

STAGES = ["transfer", "decompress", "detect", "track", "deliver"]
WEBCAM = """
[[device]]
id = "cam"
type = "v4l2"
emulated = true
emulated_display = true
settings = { pixel_format = "MJPG" }
[[wall]]
id = "wall"
schedule = "steady"
"""


def video_room(source):
    keys = f'source = "{source}", settings = {{ threshold = 200 }}'
    return f'device = [{{ id = "cam", type = "video", {keys} }}]'


def metrics_of(server):
    with urllib.request.urlopen(f"{server.http()}/metrics") as response:
        return response.read().decode()


def camera_of(client):
    return client.list_devices().devices[0]


@pytest.mark.parametrize("kind", [MjpegCamera, RtspCamera])
def test_a_stream_that_comes_in_a_burst_gives_its_newest_frame(
    kind, serve, connect, stack, tmp_path
):
    camera = kind(tmp_path)
    camera.burst = 55
    camera.freeze.set()
    server = serve(video_room(stack.enter_context(camera).url))
    client = connect(server)
    frames = []
    threading.Thread(target=frames.extend, args=[client.blobs("cam")], daemon=True).start()
    eventually(lambda: 'blinktrack_subscribers{source="cam",kind="blobs"} 1' in metrics_of(server))
    camera.freeze.clear()
    # The parser of H.264 holds the last frame back until the next begins.
    newest = dot_position(camera.burst - 2)[0]
    eventually(lambda: any(blob.x > newest - 1 for frame in frames for blob in frame.blobs))
    status = camera_of(client)
    assert status.skipped_frames > 0
    assert re.search('skipped_frames_total{device="cam"} [1-9]', metrics_of(server))
    assert status.errors["damaged_frames"] == 0


@pytest.mark.parametrize("name", ["film.avi", "film.mp4"])
def test_a_film_skips_to_the_present_after_a_stall_and_counts_it(name, serve, connect, tmp_path):
    codec = "mjpeg" if name == "film.avi" else "libx264"
    server = serve(video_room(make_film(tmp_path / name, "-c:v", codec, frames=150)))
    client = connect(server)

    def ends_after_a_stall():
        server.child.send_signal(signal.SIGSTOP)
        time.sleep(0.2)
        server.child.send_signal(signal.SIGCONT)
        return "has ended" in camera_of(client).reason

    # The server is behind at the film's end too, where no later frame could report a skip.
    eventually(ends_after_a_stall, seconds=120)
    status = camera_of(client)
    assert status.skipped_frames > 0
    assert status.outputs[0].samples + status.skipped_frames == 150


def test_each_stage_is_in_the_metrics_and_the_doctor(serve):
    server = serve(WEBCAM)

    def latency():
        lines = run("blinktrack", "doctor", "--json", env=server.env, check=False).stdout
        found = {each["subject"]: each["text"] for each in map(json.loads, lines.splitlines())}
        return "deliver" in found.get("cam latency", "") and found["cam latency"]

    shares = re.findall(r"(\w+) [\d.]+ \((\d+) %\)", eventually(latency))
    assert [stage for stage, _ in shares] == STAGES
    assert sum(int(share) for _, share in shares) == pytest.approx(100, abs=3)

    metrics = metrics_of(server)
    for stage in STAGES:
        labels = f'{{source="cam",kind="blobs",stage="{stage}"}}'
        assert float(re.search(f"blinktrack_stage_seconds_sum{labels} (.*)", metrics)[1]) > 0


def test_a_webcam_that_needs_no_colour_still_gives_it_to_a_client_that_asks(serve, connect):
    client = connect(serve(WEBCAM))
    grey = client.stream(devices.StreamImagesRequest(), devices.StreamImagesResponse)
    assert next(grey).images[0].format == samples.PIXEL_FORMAT_GREY8
    for _ in range(5):
        request = devices.StreamImagesRequest(colour=True)
        first = next(client.stream(request, devices.StreamImagesResponse)).images[0]
        assert first.format == samples.PIXEL_FORMAT_RGB8


def test_a_module_is_loaded_only_for_a_device_that_needs_it(serve, connect, tmp_path):
    def loaded(config):
        server = serve(config)
        eventually(lambda: camera_of(connect(server)).outputs[0].samples > 0)
        maps = Path(f"/proc/{server.child.pid}/maps").read_text()
        return {name for name in ("libavcodec", "libaravis") if name in maps}

    assert loaded(WEBCAM) == set()
    assert loaded(video_room(make_film(tmp_path / "film.mp4"))) == {"libavcodec"}
