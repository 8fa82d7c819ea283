"""The diagnostics that a cluster gives for a missing broker, remote cameras and `check`."""

from blinktrack.v1.device_service_pb2 import STATE_RUNNING

from broker import Broker, await_states, free_port, shared_room
from rig import ROOT, eventually, run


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
