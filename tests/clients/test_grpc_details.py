"""What gRPC clients rely on besides the RPCs: headers, health, reflection, deadlines and errors."""

import os
import sys
import threading
import tty
import urllib.request

import grpc
import pytest
from blinktrack.v1 import device_service_pb2 as devices

from broker import await_states
from rig import ROOM, eventually, run

pytestmark = pytest.mark.sanitized
SERVING, NOT_SERVING = b"\x08\x01", b"\x08\x02"


@pytest.fixture
def channel_to(stack):
    options = [("grpc.enable_http_proxy", 0)]
    return lambda server: stack.enter_context(grpc.insecure_channel(server.address, options))


def health(channel, name):
    return channel.unary_unary("/grpc.health.v1.Health/Check")(
        bytes([10, len(name)]) + name.encode()
    )


def test_the_health_of_devices_means_all_of_them_and_at_least_one(serve, connect, channel_to):
    assert health(channel_to(serve("")), "devices") == NOT_SERVING
    named = '{ id = "devices", type = "c120", emulated = true }'
    server = serve(f'device = [{named}, {{ id = "away", type = "v4l2", port = "/dev/none" }}]')
    assert "room.toml:1: health checks" in server.log()
    await_states(connect(server), devices.STATE_RUNNING, "devices")
    channel = channel_to(server)
    assert health(channel, "devices") == NOT_SERVING
    server.reload(f"device = [{named}]")
    eventually(lambda: health(channel, "devices") == SERVING)


def test_a_stream_sends_its_headers_before_any_sample(serve, channel_to):
    channel = channel_to(serve('device = [{ id = "away", type = "v4l2", port = "/dev/none" }]'))
    call = channel.unary_stream("/blinktrack.v1.TrackingService/StreamBlobs")(b"", timeout=30)
    call.initial_metadata()
    assert call.is_active()
    call.cancel()


def test_both_versions_of_reflection_serve_many_streams_at_once(serve, channel_to):
    channel, release = channel_to(serve("")), threading.Event()

    def list_services():
        yield b"\x3a\x00"
        release.wait()

    calls = [
        channel.stream_stream(f"/grpc.reflection.{version}.ServerReflection/ServerReflectionInfo")(
            list_services()
        )
        for version in ("v1", "v1alpha") * 50
    ]
    try:
        assert all(b"blinktrack.v1.TrackingService" in next(call) for call in calls)
    finally:
        release.set()
    assert all(call.code() == grpc.StatusCode.OK for call in calls)


def test_a_change_whose_deadline_passes_during_an_action_is_dropped(serve, connect, channel_to):
    server = serve(ROOM)
    client = connect(server)
    await_states(client, devices.STATE_RUNNING, "left")
    identify = devices.RunActionRequest(
        devices=["left"], action="identify", arguments={"seconds": 3}
    )
    action = client.stream(identify, devices.RunActionResponse)
    next(action)
    update = channel_to(server).unary_unary("/blinktrack.v1.DeviceService/UpdateSettings")
    with pytest.raises(grpc.RpcError):
        update(
            devices.UpdateSettingsRequest(
                device="left", values={"threshold": 150}
            ).SerializeToString(),
            timeout=0.2,
        )
    client.set("left", exposure=90)
    assert client.settings("left")["threshold"] == 135


def test_watched_settings_show_when_only_overridden_has_changed(serve, connect):
    client = connect(serve(ROOM))
    changes = client.stream(
        devices.WatchSettingsRequest(device="left"), devices.WatchSettingsResponse
    )
    thresholds = (
        (each.value.number_value, each.overridden)
        for change in changes
        for each in change.settings
        if each.name == "threshold"
    )
    for value, expected in ((135, (135, True)), (None, (135, False)), (150, (150, True))):
        client.set("left", threshold=value)
        assert expected in thresholds


def test_the_command_line_shows_a_servers_reason_whatever_its_last_letter(serve, start, stack):
    master, slave = os.openpty()
    stack.callback(os.close, slave)
    stack.callback(os.close, master)
    tty.setraw(slave)
    start("sh", "-c", f"exec yes >&{master}", pass_fds=[master], executable="bash")
    server = serve(f'device = [{{ id = "cam", type = "cmucam2", port = "{os.ttyname(slave)}" }}]')
    server.logged(r"cam: .*\?")
    done = run("blinktrack", "run", "cam", "version", env=server.env, check=False)
    assert done.stderr.endswith("?\n")
    assert "no server answers" not in done.stderr


def test_a_token_lets_prometheus_use_any_host_name(serve):
    server = serve("", env={"BLINKTRACK_WATCH_TOKEN": "watch-token"})
    headers = {"Host": "blinktrack:8080", "Authorization": "Bearer watch-token"}
    request = urllib.request.Request(server.http() + "/metrics", headers=headers)
    assert b"blinktrack_streams" in urllib.request.urlopen(request).read()


@pytest.mark.parametrize("chosen", [None, "ares"])
def test_clients_use_the_systems_resolver_unless_told_otherwise(serve, monkeypatch, chosen):
    monkeypatch.delenv("GRPC_DNS_RESOLVER", raising=False)
    env = serve().env | ({"GRPC_DNS_RESOLVER": chosen} if chosen else {})
    log = run("blinktrack", "ping", env=env | {"GRPC_VERBOSITY": "debug"}).stderr
    assert f"Using {chosen or 'native'} dns resolver" in log
    script = "import os, blinktrack; print(os.environ['GRPC_DNS_RESOLVER'])"
    assert run(sys.executable, "-c", script, env=env).stdout.strip() == (chosen or "native")
