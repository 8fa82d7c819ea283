"""SIGHUP: the configuration, the tokens and the certificates are read again."""

import shutil
import socket
import ssl
from itertools import islice, pairwise

import grpc
import pytest
from blinktrack.v1 import calibration_service_pb2 as calibration
from blinktrack.v1 import device_service_pb2 as devices

import blinktrack
from broker import await_states, free_port, sources_of
from rig import eventually, make_certificate, run

pytestmark = pytest.mark.sanitized
RUNNING = devices.STATE_RUNNING


def room(name, more=""):
    camera = f'[[device]]\nid = "{name}"\ntype = "c120"\nemulated = true\n{more}\n'
    return f'{camera}[[wall]]\nid = "{name}-wall"\ncameras = ["{name}"]\n'


def vrpn(port, more=""):
    return f'[[output]]\ntype = "vrpn"\nlisten = "127.0.0.1:{port}"\n{more}\n'


def code_of(call):
    with pytest.raises(blinktrack.Error) as raised:
        call()
    return raised.value.code


def test_devices_come_change_and_go_while_another_streams(serve, connect):
    server = serve(room("left"))
    client = connect(server, reconnect=False)
    frames = iter(client.blobs("left"))
    seen = [next(frames)]

    server.reload(room("left") + room("right"))
    added = iter(client.pointers("right-wall"))
    assert any(frame.pointers for frame in islice(added, 2000))
    server.reload(room("left") + room("right", "settings = { threshold = 99 }"))
    assert client.settings("right")["threshold"] == 99
    server.reload(room("left"))
    assert code_of(lambda: list(added)) == grpc.StatusCode.NOT_FOUND
    assert code_of(lambda: next(iter(client.blobs("right")))) == grpc.StatusCode.NOT_FOUND
    assert set(sources_of(client)) == {"left", "left-wall"}

    latest = sources_of(client)["left"].outputs[0].samples
    while seen[-1].header.sequence < latest:
        seen.append(next(frames))
    assert all(b.header.sequence == a.header.sequence + 1 for a, b in pairwise(seen))
    assert server.log().count("left: running") == 1


def test_a_bad_file_or_a_taken_port_changes_nothing(serve, connect, stack):
    server = serve(room("left"))
    taken = stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1]
    for config, cause in (
        ("[[device]]\nid = right", "room.toml:2"),
        (room("right") + '[[output]]\ntype = "tuio"\nsource = "left-wall"', "no wall called"),
        (room("right") + vrpn(taken), "cannot listen"),
        (room("right") + '[server]\ntokens_file = "missing"', "missing cannot be read"),
    ):
        log = server.reload(config)
        assert "nothing has changed" in log
        assert cause in log
        assert set(await_states(connect(server), RUNNING, "left")) == {"left", "left-wall"}


def test_an_output_keeps_its_clients_unless_it_changes(serve, stack):
    port = free_port()
    server = serve(room("left") + vrpn(port))
    client = stack.enter_context(socket.create_connection(("127.0.0.1", port), timeout=30))
    client.sendall(b"vrpn: ver. 07.38  0".ljust(24, b"\0"))
    server.reload(room("left") + room("right") + vrpn(port))
    eventually(lambda: b"right-wall" in client.recv(65536))
    server.reload(room("left") + vrpn(port, "wall_width = 4"))
    eventually(lambda: client.recv(65536) == b"")
    assert stack.enter_context(socket.create_connection(("127.0.0.1", port))).recv(5) == b"vrpn:"


def test_tokens_are_replaced_and_open_streams_go_on(serve, connect, tmp_path):
    (tokens := tmp_path / "tokens").write_text("control the-old-token")
    server = serve(room("left"), "--tokens-file", tokens)
    old = connect(server, token="the-old-token", reconnect=False)
    frames = iter(old.blobs("left"))
    next(frames)
    tokens.write_text("control the-new-token")
    server.reload()
    assert code_of(old.list_devices) == grpc.StatusCode.UNAUTHENTICATED
    latest = sources_of(connect(server, token="the-new-token"))["left"].outputs[0].samples
    assert any(frame.header.sequence > latest for frame in frames)


def test_both_ports_serve_a_new_certificate(serve, tmp_path):
    old, new = make_certificate(tmp_path, "old"), make_certificate(tmp_path, "new")
    served = [shutil.copy(file, tmp_path / f"served{i}") for i, file in enumerate(old)]
    server = serve("", "--tls-certificate", served[0], "--tls-key", served[1])
    shutil.copy(new[0], served[0])
    assert "is not the key" in server.reload()
    run("blinktrack", "--ca", old[0], "ping", env=server.env)

    shutil.copy(new[1], served[1])
    server.reload()
    run("blinktrack", "--ca", new[0], "ping", env=server.env)
    assert (
        "not trusted"
        in run("blinktrack", "--ca", old[0], "ping", env=server.env, check=False).stderr
    )
    http = ("127.0.0.1", int(server.http().rsplit(":", 1)[1]))
    assert ssl.get_server_certificate(http, ca_certs=new[0])


def test_a_key_that_needs_a_restart_is_named_and_the_rest_is_applied(serve, connect):
    server = serve(room("left"))
    assert "keepalive_seconds needs a restart" in server.reload(
        room("right") + "[server]\nkeepalive_seconds = 5"
    )
    await_states(connect(server), RUNNING, "right")


def test_a_calibration_ends_when_its_device_is_replaced(serve, connect):
    head = 'device = [{ id = "head", type = "vfx1", emulated = true }]'
    server = serve(head)
    request = calibration.CalibrateRequest(source="head", review=True)
    states = connect(server).stream(request, calibration.CalibrateResponse)
    next(states)
    server.reload("")
    assert code_of(lambda: list(states)) == grpc.StatusCode.ABORTED


def test_a_cluster_follows_a_reload(broker, serve, connect):
    def member(name):
        return f'[cluster]\nnats = "{broker.url}"\nname = "{name}"\n'

    east, west = serve(room("left") + member("east")), serve(member("west"))
    relay = connect(serve("", "--relay", broker.url))
    await_states(relay, RUNNING, "left")
    east.reload(room("right") + member("east"))
    west.reload('wall = [{ id = "far", cameras = ["right"] }]\n' + member("west"))
    assert "left" not in await_states(relay, RUNNING, "right", "far")
    assert any(frame.pointers for frame in islice(relay.pointers("far"), 2000))


@pytest.mark.parametrize(
    ("after", "reason"),
    [("", "removed all"), ('device = [{ id = "left", type = "vfx1", emulated = true }]', "type")],
)
def test_a_recording_ends_whole_when_its_device_goes(serve, start, tmp_path, after, reason):
    server, log = serve(room("left")), tmp_path / "wire.log"
    (tmp_path / "room.toml").write_text(room("left"))
    recorder = start("blinktrack", "record", log, "left", env=server.env)
    eventually(lambda: log.exists() and " data " in log.read_text())
    server.reload(after)
    assert recorder.child.wait(20) == 1
    assert reason in recorder.log()
    assert "blobs" in run("blinktrackd", "decode", "--config", tmp_path / "room.toml", log).stdout


@pytest.mark.parametrize("host", ["127.0.0.2", "0.0.0.0"])
def test_an_output_that_cannot_move_stays_where_it_was(serve, stack, host):
    port = free_port()
    config = room("left") + f'[[output]]\ntype = "vrpn"\nlisten = "HOST:{port}"\n'
    server = serve(config.replace("HOST", "127.0.0.1"))
    stack.enter_context(socket.create_server(("127.0.0.2", port)))
    assert "reload failed" in server.reload(config.replace("HOST", host))
    with socket.create_connection(("127.0.0.1", port)) as client:
        assert client.recv(5) == b"vrpn:"


def test_a_state_folder_that_was_deleted_is_locked_again(serve, tmp_path):
    server = serve(room("left"), "--state-dir", tmp_path)
    for folder in list(tmp_path.iterdir()):
        shutil.rmtree(folder)
    server.reload()
    options = ("--listen", "127.0.0.1:0", "--http", "off", "--state-dir", tmp_path)
    assert (
        run(
            "timeout", "20", "blinktrackd", "--config", server.config, *options, check=False
        ).returncode
        == 1
    )
