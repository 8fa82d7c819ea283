"""The `video` device and --camera, with films and network cameras, and colour in its outputs."""

import json
import time

import pytest
from blinktrack.v1 import device_service_pb2 as devices
from blinktrack.v1 import recording_service_pb2 as recording
from blinktrack.v1 import samples_pb2 as samples

import blinktrack
from films import HEIGHT, WIDTH, MjpegCamera, RtspCamera, make_film
from rig import eventually, run

pytestmark = pytest.mark.sanitized

PORTS = ["--listen", "127.0.0.1:0", "--http", "off"]


@pytest.fixture
def watch(start, stack, tmp_path):
    """Starts the server with --camera, and returns it and a client."""

    def watch(source):
        server = start(
            "blinktrackd", "--camera", source, *PORTS, env={"XDG_STATE_HOME": str(tmp_path)}
        )
        server.address = server.logged(r"listening on (\S+)")[1]
        return server, stack.enter_context(blinktrack.Client(server.address))

    return watch


def camera_of(client):
    return client.list_devices().devices[0]


def expect_the_dot(client):
    frame = next(frame for frame in client.pointers("wall") if frame.pointers)
    assert frame.pointers[0].y == pytest.approx(60 / HEIGHT, abs=0.01)


def test_a_film_is_played_in_real_time_to_its_end(serve, connect, tmp_path):
    make_film(tmp_path / "film.mp4", frames=30)
    began = time.monotonic()
    source = f"../{tmp_path.name}/film.mp4"
    client = connect(serve(f'device = [{{ id = "cam", type = "video", source = "{source}" }}]'))
    eventually(lambda: "has ended" in camera_of(client).reason)
    assert time.monotonic() - began > 0.95
    camera = camera_of(client)
    assert camera.outputs[0].samples + camera.skipped_frames == 30


def test_a_film_needs_no_configuration_and_keeps_its_settings(watch, tmp_path):
    film = make_film(tmp_path / 'a "film".mp4', frames=20)
    server, client = watch(film)
    expect_the_dot(client)
    eventually(lambda: camera_of(client).outputs[0].samples > 40)
    client.set("camera", min_area=3)
    server.kill()
    assert watch(film)[1].settings("camera")["min_area"] == 3
    assert "there is no film" in run("blinktrackd", "--camera", "typo.mp4", check=False).stderr


@pytest.mark.parametrize("kind", [MjpegCamera, RtspCamera])
def test_a_stream_reconnects_and_never_shows_its_password(kind, watch, stack, tmp_path):
    camera = stack.enter_context(kind(tmp_path))
    server, client = watch(camera.url)
    expect_the_dot(client)
    camera.hang_up.set()
    eventually(lambda: camera_of(client).errors["restarts"] == 1)
    expect_the_dot(client)
    assert camera.host in camera_of(client).details["source"]
    assert "s3cr" not in server.log() + str(client.list_devices()) + str(list(tmp_path.rglob("*")))

    # A camera that has stopped sending does not hold up a stop.
    camera.freeze.set()
    eventually(lambda: camera_of(client).outputs[0].rate_hz == 0)
    server.child.terminate()
    assert server.child.wait(20) == 0


@pytest.mark.parametrize("kind", [MjpegCamera, RtspCamera])
def test_a_wrong_password_is_reported_and_not_shown(kind, watch, stack, tmp_path):
    camera = stack.enter_context(kind(tmp_path))
    server, client = watch(camera.url.replace("s3cr", "wr0ng"))
    eventually(lambda: "refuses the user or the password" in camera_of(client).reason)
    assert "wr0ng" not in server.log()


def test_a_stream_that_freezes_is_opened_again(watch, stack, tmp_path):
    camera = stack.enter_context(MjpegCamera(tmp_path))
    server, client = watch(camera.url)
    expect_the_dot(client)
    camera.freeze.set()
    server.logged("Trying again")
    camera.freeze.clear()
    eventually(lambda: camera_of(client).errors["restarts"] > 0)
    expect_the_dot(client)


def test_a_jpeg_that_is_cut_short_is_counted_and_left_out(watch, stack, tmp_path):
    camera = MjpegCamera(tmp_path)
    camera.jpegs[::10] = [jpeg[:-100] for jpeg in camera.jpegs[::10]]
    server, client = watch(stack.enter_context(camera).url)
    eventually(lambda: camera_of(client).errors["damaged_frames"] > 0)
    log = tmp_path / "wire.log"
    run("blinktrack", "--server", server.address, "record", log, "--seconds", "2")
    first, *others = sorted(tmp_path.glob("wire.frames/*"))
    assert all(path.read_bytes().endswith(b"\xff\xd9") for path in others)
    first.write_bytes(first.read_bytes()[:-100])
    assert "damaged_frames = 1" in run("blinktrackd", "decode", "--camera", camera.url, log).stderr


def test_pictures_have_colour_only_when_asked(watch, tmp_path):
    server, client = watch(make_film(tmp_path / "film.mp4", "-pix_fmt", "yuv420p"))
    streams = [
        client.stream(devices.StreamImagesRequest(colour=colour), devices.StreamImagesResponse)
        for colour in (False, True)
    ]
    grey, colour = (next(stream).images[0] for stream in streams)
    assert (grey.format, len(grey.pixels)) == (samples.PIXEL_FORMAT_GREY8, WIDTH * HEIGHT)
    assert colour.format == samples.PIXEL_FORMAT_RGB8
    assert list(colour.pixels[:3]) == pytest.approx([60, 70, 90], abs=4)
    run("blinktrack", "--server", server.address, "snapshot", "camera", "-o", tmp_path / "a.png")
    assert "rgb24" in run("ffprobe", tmp_path / "a.png").stderr


@pytest.mark.parametrize(("name", "extension"), [("a.mjpeg", "jpg"), ("a.mp4", "y4m")])
def test_a_recording_keeps_colour_unless_an_older_client_makes_it(watch, tmp_path, name, extension):
    film = make_film(tmp_path / name, "-q:v", "3")
    server, client = watch(film)
    log = tmp_path / "wire.log"
    run("blinktrack", "--server", server.address, "record", log, "--seconds", "3")
    assert log.read_text().startswith("# blinktrack wire log 2\n")
    first = (tmp_path / f"wire.frames/000001.{extension}").read_bytes()
    assert extension != "jpg" or first in film.read_bytes()
    lines = run("blinktrackd", "decode", "--camera", film, log).stdout.splitlines()
    blobs = [blob for line in lines for blob in json.loads(line).get("blobs", {}).get("blobs", [])]
    assert blobs[-1]["colour"]["red"] > 0.9

    responses = client.stream(recording.RecordRequest(), recording.RecordResponse)
    assert next(responses).lines.startswith("# blinktrack wire log 1\n")
    assert next(frame for response in responses for frame in response.frames).pgm.startswith(b"P5")
