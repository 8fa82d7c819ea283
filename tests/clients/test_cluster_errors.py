"""The diagnostics that a cluster gives for a missing broker, remote cameras and `check`."""

import socket

import grpc
import pytest
from blinktrack.v1.device_service_pb2 import STATE_RUNNING

import blinktrack
from broker import Broker, await_states, free_port, shared_room, sources_of
from rig import ROOM, ROOT, eventually, run


def test_a_relay_with_nothing_to_serve_names_the_broker(serve, stack):
    port = free_port()
    env = serve("", "--relay", f"nats://127.0.0.1:{port}").env
    for command, code in (("devices", 0), ("doctor", 1), ("watch", 3)):
        done = run("blinktrack", command, env=env, check=False)
        assert done.returncode == code
        assert "broker" in done.stdout + done.stderr
        assert "[[device]]" not in done.stdout + done.stderr
    stack.enter_context(Broker(port=port))
    eventually(lambda: "no server on the broker" in run("blinktrack", "devices", env=env).stdout)


def test_an_emulated_wall_across_servers_is_neither_half_recorded_nor_half_calibrated(
    broker, serve, connect, tmp_path
):
    room = shared_room(broker.url)
    west = serve(room, "--name", "west")
    serve(room, "--name", "east")
    await_states(connect(west), STATE_RUNNING, "right")
    for words in (["record", tmp_path / "log", "wall"], ["calibrate", "wall"]):
        done = run("blinktrack", *words, env=west.env, check=False)
        assert done.returncode == 1
        assert "camera right is on another" in done.stderr
    run("blinktrack", "record", tmp_path / "log", "left", "--seconds", "0.1", env=west.env)


def test_check_goes_through_every_server(tmp_path):
    done = run("blinktrackd", "check", ROOT / "deploy/cluster/room.toml", "--state-dir", tmp_path)
    assert done.stdout.splitlines() == [
        "The configuration is valid for east: 1 device and 0 walls.",
        "The configuration is valid for west: 1 device and 1 wall.",
    ]


def on_broker(url, room=ROOM):
    return f'{room}\n[cluster]\nnats = "{url}"\n'


def broker_with(stack, folder, config):
    (folder / "nats.conf").write_text(config)
    return stack.enter_context(Broker("-c", folder / "nats.conf"))


def test_doctor_and_burst_pass_over_a_remote_camera(broker, serve, connect, tmp_path):
    room = (
        shared_room(broker.url)
        + '[[device]]\nid = "fast"\ntype = "grasshopper"\nemulated = true\nserver = "west"'
    )
    west = serve(room, "--name", "west")
    serve(room, "--name", "east")
    await_states(connect(west), STATE_RUNNING, "right", "fast")
    report = run("blinktrack", "doctor", env=west.env, check=False).stdout
    assert all(f" {name}: " in report for name in ("left", "right", "fast", "wall"))
    assert (
        "fast: 2 frames" in run("blinktrack", "burst", "-n", "2", env=west.env, cwd=tmp_path).stdout
    )


def test_a_new_relay_calls_a_source_unavailable_before_it_calls_it_unknown(broker, serve, connect):
    serve(shared_room(broker.url), "--name", "west")
    relay = connect(serve("", "--relay", broker.url), reconnect=False)
    codes = []

    def refused_for_good():
        with pytest.raises(blinktrack.Error) as raised:
            next(iter(relay.blobs("right")))
        codes.append((raised.value.code, "left" in sources_of(relay)))
        return raised.value.code == grpc.StatusCode.NOT_FOUND

    eventually(refused_for_good)
    assert (grpc.StatusCode.UNAVAILABLE, True) in codes


def test_denied_publishing_is_logged(stack, serve, tmp_path):
    user = '{ user: a, password: b, permissions: { publish: { deny: "blinktrack.*.samples.>" } } }'
    broker = broker_with(stack, tmp_path, f"authorization {{ users: [{user}] }}")
    serve(on_broker(broker.url.replace("//", "//a:b@"))).logged("Permissions Violation for Publish")


@pytest.mark.sanitized
def test_a_picture_crosses_a_broker_with_a_small_max_payload(stack, serve, connect, tmp_path):
    broker = broker_with(stack, tmp_path, "max_payload: 65536")
    serve(
        on_broker(broker.url, 'device = [{ id = "fast", type = "grasshopper", emulated = true }]')
    )
    relay = serve("", "--relay", broker.url)
    await_states(connect(relay), STATE_RUNNING, "fast")
    assert "640 by 480" in run("blinktrack", "snapshot", env=relay.env, cwd=tmp_path).stderr


@pytest.mark.parametrize(
    ("password", "written"), [("p@ss/word", "p%40ss%2Fword"), ("50%41", "50%41")]
)
def test_a_password_in_the_url_may_be_escaped(stack, serve, password, written):
    broker = stack.enter_context(Broker("--user", "a", "--pass", password))
    server = serve(on_broker(broker.url.replace("//", f"//a:{written}@"), ""))
    server.logged("on the broker")
    assert written not in server.log()


@pytest.mark.sanitized
def test_a_tls_broker_is_sent_its_name_and_left_if_it_stalls(stack, serve):
    listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
    listener.settimeout(30)
    server = serve(on_broker(f"tls://localhost:{listener.getsockname()[1]}", ""))
    for _ in range(2):
        connection = stack.enter_context(listener.accept()[0])
        connection.sendall(b'INFO {"tls_required":true,"max_payload":1048576}\r\n')
        assert b"localhost" in connection.recv(4096)
    assert "does not finish the TLS handshake" in server.log()
    server.stop()
