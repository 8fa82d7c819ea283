"""The VRPN output, read by a minimal client of its wire protocol."""

import itertools
import math
import socket
import struct

import pytest

import blinktrack
import strokes
from rig import ROOM

pytestmark = pytest.mark.sanitized

OUTPUT = '[[output]]\ntype = "vrpn"\nlisten = "127.0.0.1:0"\n'
COOKIE = b"vrpn: ver. 07.38  0" + bytes(5)


def message(sender, kind, payload=b""):
    return (
        struct.pack(">3I2iI", 24 + len(payload), 0, 0, sender, kind, 0)
        + payload
        + bytes(-len(payload) % 8)
    )


def description(number, kind, name):
    return message(number, kind, struct.pack(">I", len(name) + 1) + name + b"\0")


def read_messages(connection, greeting=COOKIE):
    """Yields each message's sender, type, time and payload."""
    connection.settimeout(30)
    connection.sendall(greeting)
    stream = connection.makefile("rb")
    assert stream.read(24) == COOKIE
    names = {-1: {}, -2: {}}
    while True:
        length, seconds, micros, sender, kind, _ = struct.unpack(">3I2iI", stream.read(24))
        payload = stream.read(length - 24 + -length % 8)[: length - 24]
        if kind < 0:
            names[kind][sender] = payload[4:-1].decode()
        else:
            yield names[-1][sender], names[-2][kind], seconds * 10**6 + micros, payload


def address_of(server):
    return "127.0.0.1", int(server.logged(r"VRPN is at \S+:(\d+)")[1])


def connect(stack, server):
    return stack.enter_context(socket.create_connection(address_of(server)))


def test_a_pen_is_a_sensor_a_button_and_two_channels(stack, serve, tmp_path):
    server = serve(
        strokes.CONFIG.replace('id = "wall"', 'id = "wall", size = [9, 3]')
        + OUTPUT
        + "wall_width = 4",
        "--replay",
        strokes.write_log(tmp_path),
        "--loop",
    )
    last, changes = {}, []
    for sender, kind, _, payload in read_messages(connect(stack, server)):
        assert sender == "wall"
        last[kind] = payload
        if kind != "vrpn_Button Change":
            continue
        changes.append(struct.unpack(">2i", payload))
        count, *channels = struct.unpack(">17d", last["vrpn_Analog Channel"])
        x, y = min(strokes.POSITIONS, key=lambda position: abs(position[1] - channels[3]))
        assert [count, *channels[:4]] == pytest.approx([16, 0, 0, x, y])
        assert struct.unpack(">i4x7d", last["vrpn_Tracker Pos_Quat"]) == pytest.approx(
            (1, 4 * x, 3 * y, 0, 0, 0, 0, 1)
        )
        if len(changes) == 4:
            break
    assert changes == [(1, 1), (1, 0), (1, 1), (1, 0)]


def test_a_head_has_the_pose_and_the_capture_time_that_grpc_gives(stack, serve):
    server = serve(ROOM + OUTPUT + 'source = "dk2"')
    messages = read_messages(connect(stack, server))
    next(messages)
    with blinktrack.Client(server.address) as client:
        pose = next(iter(client.poses()))
    at = pose.header.capture_time.ToMicroseconds()
    payloads = {
        kind: payload
        for _, kind, _, payload in itertools.islice((each for each in messages if each[2] >= at), 3)
    }
    position, quat, omega = pose.position, pose.orientation, pose.angular_velocity
    assert struct.unpack(">i4x7d", payloads["vrpn_Tracker Pos_Quat"]) == (
        0,
        position.x,
        position.y,
        position.z,
        quat.x,
        quat.y,
        quat.z,
        quat.w,
    )
    *_, w, seconds = struct.unpack(">i4x8d", payloads["vrpn_Tracker Velocity"])
    assert 2 * math.acos(w) / seconds == pytest.approx(
        math.hypot(omega.x, omega.y, omega.z), abs=1e-4
    )


def test_calls_back_the_datagrams_real_source_and_answers_pings_but_writes_no_log(
    stack, serve, tmp_path
):
    server = serve(ROOM + OUTPUT)
    listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
    listener.settimeout(30)
    request = f"127.0.0.2 {listener.getsockname()[1]}\0".encode()
    stack.enter_context(socket.socket(type=socket.SOCK_DGRAM)).sendto(request, address_of(server))
    log = bytes(tmp_path / "remote.log")
    greeting = COOKIE.replace(b"  0", b"  3") + message(
        3, -4, struct.pack(">2i", len(log), 0) + log + bytes(2)
    )
    greeting += (
        description(7, -1, b"wall") + description(9, -2, b"vrpn_Base ping_message") + message(7, 9)
    )
    messages = read_messages(stack.enter_context(listener.accept()[0]), greeting)
    assert next(each[0] for each in messages if each[1] == "vrpn_Base pong_message") == "wall"
    assert next(messages)[1] == "vrpn_Button States"
    assert not (tmp_path / "remote.log").exists()


def test_silent_stalled_and_malformed_clients_do_not_block_others(stack, serve):
    server = serve(ROOM + OUTPUT)
    stalled = read_messages(connect(stack, server))
    next(stalled)
    for _ in range(300):
        connect(stack, server).send(COOKIE[:9])
    connect(stack, server).sendall(COOKIE + b"\xff" * 99)
    *_, (_, _, now, _) = itertools.islice(read_messages(connect(stack, server)), 9000)
    # The stalled client then reads only whole messages, and catches up.
    assert any(time >= now for _, _, time, _ in stalled)
