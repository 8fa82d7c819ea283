"""Capture servers and relays, around a real broker."""

import math
import random
import signal
import time
from itertools import islice, pairwise

import grpc
import pytest
from blinktrack.v1 import calibration_service_pb2 as calibration
from blinktrack.v1 import cluster_pb2 as cluster
from blinktrack.v1 import device_service_pb2 as devices
from blinktrack.v1 import recording_service_pb2 as recording
from blinktrack.v1 import samples_pb2 as samples
from blinktrack.v1 import tracking_service_pb2 as tracking

import blinktrack
from broker import Broker, RawNatsClient, await_states, shared_room, sources_of
from nats_keys import make_credentials
from rig import ROOM, eventually, fake_time, make_certificate, run

RUNNING, UNREACHABLE = devices.STATE_RUNNING, devices.STATE_UNREACHABLE
Code = grpc.StatusCode


def member_config(url, name, devices=ROOM, more=""):
    return f'{devices}\n[cluster]\nnats = "{url}"\nname = "{name}"\n{more}'


def age_of(sample):
    return time.time() - sample.header.capture_time.ToNanoseconds() / 1e9


def error_of(call):
    with pytest.raises(blinktrack.Error) as raised:
        call()
    return raised.value.code, str(raised.value)


def follow_a_pen_over_the_seam(frames):
    """Only `left` sees the wall's left third, and only `right` its right third."""
    strokes = {}
    for frame in islice(frames, 120 * 60):
        for pen in frame.pointers:
            path = strokes.setdefault((pen.id, pen.stroke), [])
            path.append(pen.x)
            if min(path[0], pen.x) < 0.35 and max(path[0], pen.x) > 0.65:
                return path
    pytest.fail("no stroke crossed the seam")


def first_with_pens(frames):
    return next(frame for frame in islice(frames, 120 * 40) if frame.pointers)


def test_a_pen_crosses_two_servers_and_tracking_survives_a_broker_restart(
    broker, serve, connect, stack
):
    west = connect(serve(shared_room(broker.url), "--name", "west"))
    serve(shared_room(broker.url), "--name", "east")
    relay = connect(serve("", "--relay", broker.url))
    found = await_states(relay, RUNNING, "left", "right", "wall")
    assert {name: each.server for name, each in found.items()} == {
        "left": "west",
        "right": "east",
        "wall": "west",
    }

    seen = []
    frames = (seen.append(frame) or frame for frame in relay.pointers("wall"))
    path = follow_a_pen_over_the_seam(frames)
    assert sorted(abs(b - a) for a, b in pairwise(path))[-1] < 0.1

    local = west.blobs("left")
    own = iter(local)
    numbers = [next(own).header.sequence]
    broker.kill()
    assert "broker" in await_states(relay, UNREACHABLE, "left", "right", "wall")["wall"].reason
    assert await_states(west, UNREACHABLE, "right")["wall"].state == RUNNING

    def latest():
        return (
            relay.call(tracking.GetLatestRequest(sources=["wall"]), tracking.GetLatestResponse)
            .samples[0]
            .pointers
        )

    eventually(lambda: not latest().pointers)
    lifted = latest().header.sequence
    before = {
        pen.stroke for frame in iter(lambda: next(frames), latest()) for pen in frame.pointers
    }
    # West must deliver every frame of its own camera. Read until any backlog would be stale.
    while len(numbers) < 120 or age_of(latest()) < 1:
        numbers.append(next(own).header.sequence)
    assert numbers == list(range(numbers[0], numbers[0] + len(numbers)))

    restarted = time.time()
    stack.enter_context(Broker(port=broker.port))
    resumed = next(frames)
    assert resumed.header.sequence == lifted + 1
    assert resumed.header.receive_time.ToNanoseconds() / 1e9 > restarted - 0.1
    assert not before & {pen.stroke for pen in first_with_pens(frames).pointers}
    await_states(west, RUNNING, "right")
    follow_a_pen_over_the_seam(frames)
    assert all(b.header.sequence == a.header.sequence + 1 for a, b in pairwise(seen))


@pytest.mark.sanitized
def test_a_frozen_broker_leaves_no_backlog_and_does_not_block_shutdown(broker, serve, connect):
    owner = serve(member_config(broker.url, "a"))
    relay = connect(serve("", "--relay", broker.url))
    await_states(relay, RUNNING, "left")
    broker.child.send_signal(signal.SIGSTOP)
    await_states(relay, UNREACHABLE, "left")
    frames = iter(relay.blobs("left"))
    thawed = time.time()
    broker.child.send_signal(signal.SIGCONT)
    assert next(frames).header.receive_time.ToNanoseconds() / 1e9 > thawed - 0.6
    broker.child.send_signal(signal.SIGSTOP)
    owner.stop()


def test_a_wall_follows_a_camera_whose_clock_differs_and_whose_server_restarts(
    broker, serve, connect
):
    camera = member_config(
        broker.url, "camera", 'device = [{ id = "cam", type = "c120", emulated = true }]'
    )
    ahead = fake_time(FAKETIME="+1h")
    wall = connect(
        serve(member_config(broker.url, "wall", 'wall = [{ id = "wall", cameras = ["cam"] }]'))
    )
    eventually(lambda: "no server" in sources_of(wall)["cam"].reason)
    first = serve(camera, env=ahead)
    assert connect(first).clock_offset() == pytest.approx(3600, abs=1)

    estimate = await_states(wall, RUNNING, "cam")["cam"].details["clock_ahead"]
    assert float(estimate.split()[0]) == pytest.approx(3_600_000, abs=200)
    frames = iter(wall.pointers())
    early = first_with_pens(frames)
    # The emulator's frames arrive some 9 ms after their exposures.
    delay = (
        early.header.receive_time.ToNanoseconds() - early.header.capture_time.ToNanoseconds()
    ) / 1e9
    assert 0.002 < delay < 0.5
    assert "another server" in error_of(lambda: wall.settings("cam"))[1]

    first.stop()
    assert "has stopped" in await_states(wall, UNREACHABLE, "cam", "wall")["cam"].reason
    restarted = time.time()
    serve(camera)
    late = next(
        frame for frame in frames if age_of(frame) < time.time() - restarted and frame.pointers
    )
    assert late.frame - early.frame == pytest.approx(120 * (age_of(early) - age_of(late)), abs=12)


@pytest.mark.sanitized
def test_calls_reach_their_owners(broker, serve, connect):
    a = connect(serve(member_config(broker.url, "a")))
    others = """device = [
      { id = "b.* >", type = "grasshopper", emulated = true },
      { id = "vfx1", type = "vfx1", emulated = true },
    ]"""
    serve(member_config(broker.url, "host.example b", others))
    relay = connect(serve("", "--relay", broker.url))
    assert (
        await_states(relay, RUNNING, "left", "dk2", "b.* >", "vfx1")["vfx1"].server
        == "host.example b"
    )

    changes = relay.stream(devices.WatchSettingsRequest(), devices.WatchSettingsResponse)
    assert {each.device for each in islice(changes, 4)} == {"left", "dk2", "b.* >", "vfx1"}
    assert relay.set("left", threshold=150) == {"threshold": 150}
    assert a.settings("left")["threshold"] == 150
    assert next(changes).device == "left"
    assert error_of(lambda: relay.set("left", threshold=999))[0] == Code.INVALID_ARGUMENT
    eventually(lambda: error_of(lambda: relay.settings("lefft"))[0] == Code.NOT_FOUND)
    assert "name which" in error_of(lambda: relay.settings(""))[1]
    assert sorted(relay.call(tracking.RecenterRequest(), tracking.RecenterResponse).sources) == [
        "dk2",
        "vfx1",
        "vfx1/puck",
    ]
    named = tracking.RecenterRequest(sources=["dk2", "vfx1/puck"])
    assert sorted(relay.call(named, tracking.RecenterResponse).sources) == ["dk2", "vfx1/puck"]

    image = next(
        relay.stream(devices.StreamImagesRequest(device="b.* >"), devices.StreamImagesResponse)
    ).images[0]
    assert len(image.pixels) == image.width * image.height > 256 << 10
    assert next(iter(relay.blobs("b.* >"))).width == image.width

    def record(*ids):
        return list(
            relay.stream(
                recording.RecordRequest(sources=ids, duration_seconds=0.5), recording.RecordResponse
            )
        )

    assert " left data " in "".join(each.lines for each in record("left"))
    assert "one server" in error_of(lambda: record("left", "vfx1"))[1]

    # A wall takes one calibration at a time, so a second one shows that the first was cancelled.
    def calibrate():
        try:
            return next(
                relay.stream(
                    calibration.CalibrateRequest(source="wall"), calibration.CalibrateResponse
                )
            ).steps
        except blinktrack.Error:
            return 0

    assert calibrate() > 0
    eventually(calibrate)


@pytest.mark.sanitized
def test_the_owner_checks_roles_too(broker, serve, connect, tmp_path):
    watch, control = "w" * 32, "c" * 32
    (tmp_path / "tokens").write_text(f"watch {watch}\ncontrol {control}\n")
    serve(member_config(broker.url, "a"), "--tokens-file", tmp_path / "tokens")
    guarded = serve("", "--relay", broker.url, "--tokens-file", tmp_path / "tokens")
    assert error_of(connect(guarded).list_devices)[0] == Code.UNAUTHENTICATED
    for relay in (guarded, serve("", "--relay", broker.url)):
        watcher = connect(relay, token=watch)
        await_states(watcher, RUNNING, "left")
        assert "threshold" in watcher.settings("left")
        assert (
            error_of(lambda client=watcher: client.set("left", threshold=9))[0]
            == Code.PERMISSION_DENIED
        )
        assert connect(relay, token=control).set("left", threshold=99) == {"threshold": 99}
    assert error_of(lambda: connect(relay).set("left", threshold=9))[0] == Code.UNAUTHENTICATED


@pytest.mark.sanitized
def test_credentials_and_tls(serve, connect, stack, tmp_path):
    certificate, key = make_certificate(tmp_path, "broker")
    other, _ = make_certificate(tmp_path, "other")
    tls = ["--tlsverify", "--tlscert", certificate, "--tlskey", key, "--tlscacert", certificate]
    broker = stack.enter_context(Broker("--user", "room", "--pass", "s3cret", *tls))
    (tmp_path / "right").write_text("s3cret\r\n")
    (tmp_path / "wrong").write_text("mistaken")
    url = f"tls://localhost:{broker.port}"

    def keys(password, ca):
        return f"""
          user = "room"
          password_file = "{tmp_path / password}"
          tls_ca = "{ca}"
          tls_certificate = "{certificate}"
          tls_key = "{key}"
        """

    serve(member_config(url, "a", more=keys("right", certificate)))
    await_states(
        connect(serve("[cluster]\n" + keys("right", certificate), "--relay", url)), RUNNING, "left"
    )
    serve("[cluster]\n" + keys("wrong", certificate), "--relay", url).logged("(?i)authorization")
    serve("[cluster]\n" + keys("right", other), "--relay", url).logged("(?i)certificate")


@pytest.mark.parametrize("key", ["token_file", "credentials_file"])
def test_a_token_or_a_creds_file_authenticates_to_the_broker(key, serve, stack, tmp_path):
    options, secret = ["--auth", "s3cret"], "s3cret\n"
    if key == "credentials_file":
        config, secret = make_credentials(tmp_path)
        options = ["--config", config]
    broker = stack.enter_context(Broker(*options))
    (tmp_path / "secret").write_text(secret, newline="\r\n")
    relay = serve(f'[cluster]\n{key} = "{tmp_path / "secret"}"', "--relay", broker.url)
    relay.logged("on the broker at")
    serve("", "--relay", broker.url).logged("(?i)authorization")


def test_a_password_in_the_url_stays_out_of_the_log(serve, stack):
    broker = stack.enter_context(Broker("--user", "room", "--pass", "s3cret"))
    relay = serve("", "--relay", broker.url.replace("//", "//room:s3cret@"))
    relay.logged("on the broker at")
    assert "s3cret" not in relay.log()


@pytest.mark.sanitized
def test_the_subjects_are_as_documented_and_rubbish_on_them_does_no_harm(broker, serve, connect):
    serve(member_config(broker.url, "a"))
    relay = connect(serve("", "--relay", broker.url))
    await_states(relay, RUNNING, "left")
    status = cluster.ServerStatus.FromString(
        next(RawNatsClient(broker).messages("blinktrack.a.status"))[1]
    )
    assert [each.id for each in status.devices] == ["left", "dk2"]
    subject, payload = next(RawNatsClient(broker).messages("blinktrack.*.samples.pointers.>"))
    assert subject == "blinktrack.a.samples.pointers.wall"

    frames = iter(relay.pointers())
    next(frames)
    publisher, rng = RawNatsClient(broker), random.Random(1)
    for name in (
        subject,
        "blinktrack.a.status",
        "blinktrack.a.clock",
        "blinktrack.a.calls",
        "blinktrack.%.status",
    ):
        for size in range(40):
            publisher.publish(name, b"\xff" + rng.randbytes(size), "nobody")
    for pen in (samples.Pointer(id=4000), samples.Pointer(id=1, x=math.nan)):
        sample = samples.Sample.FromString(payload)
        sample.pointers.header.sequence = 1 << 60
        sample.pointers.header.receive_time.GetCurrentTime()
        sample.pointers.pointers.append(pen)
        publisher.publish(subject, sample.SerializeToString())
    assert all(
        pen.id <= 6 and 0 <= pen.x <= 1 for frame in islice(frames, 120) for pen in frame.pointers
    )
    assert relay.settings("left")["threshold"] == 135


def test_a_name_or_an_id_that_is_taken_is_reported(broker, serve, connect):
    first = serve(member_config(broker.url, "a"))
    relay = serve("", "--relay", broker.url)
    await_states(connect(relay), RUNNING, "left")
    serve(member_config(broker.url, "a", "")).logged("another server on the broker is called a")
    await_states(connect(relay), RUNNING, "left")
    serve(member_config(broker.url, "b"))
    relay.logged('both have "left"')
    assert sources_of(connect(relay))["left"].server == "a"
    first.stop()
    eventually(lambda: getattr(sources_of(connect(relay)).get("left"), "server", "") == "b")


@pytest.mark.parametrize(
    ("config", "words", "message"),
    [
        ('[cluster]\nnats = "broker:4222"', [], "nats://HOST:PORT"),
        ('[cluster]\nnat = "nats://127.0.0.1:1"', [], "room.toml:2"),
        ('[cluster]\nnats = "nats://127.0.0.1:1"\ntoken_file = "absent"', [], "absent"),
        ('device = [{ id = "a", type = "c120", server = "east" }]', [], "no broker"),
        (shared_room("nats://127.0.0.1:1"), ["--name", "north"], "east or west"),
        ('wall = [{ id = "wall", cameras = ["far"] }]', [], "no camera"),
    ],
)
def test_a_wrong_cluster_configuration_is_explained(config, words, message, tmp_path):
    (tmp_path / "room.toml").write_text(config)
    done = run("blinktrackd", "check", tmp_path / "room.toml", *words, check=False)
    assert done.returncode == 1
    assert message in done.stderr
