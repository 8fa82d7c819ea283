"""The UDP outputs: TUIO 1.1, TUIO 2.0 and opentrack."""

import itertools
import socket
import struct

import pytest

import blinktrack
import strokes
from rig import ROOM, ROOT, eventually, run

pytestmark = pytest.mark.sanitized


def listen(stack):
    receiver = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
    receiver.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
    receiver.bind(("127.0.0.1", 0))
    receiver.settimeout(30)
    return receiver, receiver.getsockname()[1]


def output(kind, port, more=""):
    return f'[[output]]\ntype = "{kind}"\nto = "127.0.0.1:{port}"\n{more}\n'


def read_osc(data):
    def text():
        nonlocal data
        end = data.index(0)
        found, data = data[:end].decode(), data[end // 4 * 4 + 4 :]
        return found

    def number(tag):
        nonlocal data
        form = struct.Struct(">" + tag.replace("t", "Q"))
        (found,), data = form.unpack_from(data), data[form.size :]
        return found

    assert (text(), number("t")) == ("#bundle", 1)
    messages = []
    while data:
        number("i")
        path, tags = text(), text()[1:]
        messages.append((path, tags, [text() if tag == "s" else number(tag) for tag in tags]))
    return messages


def replay_until_both_strokes_end(stack, serve, tmp_path, more, alive_in):
    receiver, port = listen(stack)
    serve(strokes.CONFIG + output("tuio", port, more), "--replay", strokes.write_log(tmp_path))
    bundles, history = [], []
    while len(history) < 5:
        bundles.append(read_osc(receiver.recv(2000)))
        history = [alive for alive, _ in itertools.groupby(map(alive_in, bundles))]
    assert history == [[], [1], [], [2], []]
    return bundles


def test_a_tuio_session_is_one_stroke_and_ends_with_it_or_the_server(stack, serve, tmp_path):
    bundles = replay_until_both_strokes_end(stack, serve, tmp_path, "", lambda each: each[1][2][1:])
    frames = [bundle[-1][2][1] for bundle in bundles]
    assert frames[0] == -1
    numbered = [frame for frame in frames if frame > 0]
    assert numbered == list(range(numbered[0], numbered[-1] + 1))
    for bundle in bundles:
        assert [values[0] for *_, values in bundle if values[0] != "set"] == [
            "source",
            "alive",
            "fseq",
        ]
        for path, tags, (_, session, *motion) in bundle[2:-1]:
            assert (path, tags) == ("/tuio/2Dcur", "sifffff")
            assert motion == pytest.approx([*strokes.POSITIONS[session - 1], 0, 0, 0], abs=1e-4)


def test_a_tuio_2_pointer_carries_the_pens_id(stack, serve, tmp_path):
    bundles = replay_until_both_strokes_end(
        stack, serve, tmp_path, "version = 2.0", lambda each: each[-1][2]
    )
    frame, pointer, alive = next(bundle for bundle in bundles if len(bundle) == 3)
    assert (frame[:2], alive[0]) == (("/tuio2/frm", "itis"), "/tuio2/alv")
    assert pointer[:2] == ("/tuio2/ptr", "iii" + 11 * "f")
    assert pointer[2][:5] == pytest.approx([1, 2 << 16 | 22, 2, *strokes.POSITIONS[0]])


def test_qt_takes_each_stroke_for_one_touch(stack, serve, start, tmp_path):
    receiver, port = listen(stack)
    receiver.close()
    env = {"QT_QPA_PLATFORM": "offscreen", "QT_TUIOTOUCH_DELIVER_WITHOUT_FOCUS": "1"}
    qt = start("/usr/bin/python3", ROOT / "tests/clients/probes/qt_touches.py", str(port), env=env)
    eventually(qt.lines)
    serve(strokes.CONFIG + output("tuio", port), "--replay", strokes.write_log(tmp_path))
    eventually(lambda: len(qt.lines()) == 5)
    touches = [(kind, float(x), float(y)) for kind, x, y in map(str.split, qt.lines()[1:])]
    assert touches == [
        pytest.approx((kind, *place), abs=1e-4)
        for place in strokes.POSITIONS
        for kind in ("down", "up")
    ]


def test_two_walls_on_one_port_have_their_own_names_and_count_on_after_a_restart(stack, serve):
    receiver, port = listen(stack)
    room = ROOM.replace("}]", '}, { id = "side", cameras = ["left"] }]')
    room += "".join(
        output("tuio", port, f'version = 2.0\nsource = "{wall}"') for wall in ("wall", "side")
    )
    numbers = {}
    for _ in range(2):
        server = serve(room)
        seen = 0
        while seen < 50 or len(numbers) < 2:
            frame, _, _, name = read_osc(receiver.recv(2000))[0][2]
            if frame > 0:
                numbers.setdefault(name, []).append(frame)
                seen += 1
        server.stop()
    assert set(numbers) == {"blinktrack", "blinktrack-side"}
    assert all(a < b for each in numbers.values() for a, b in itertools.pairwise(each))


def test_opentrack_starts_with_a_position_unless_the_head_has_none(stack, serve):
    (dk2, dk2_port), (vfx1, vfx1_port) = listen(stack), listen(stack)
    room = ROOM.replace(
        "device = [", 'device = [{ id = "vfx1", type = "vfx1", emulated = true, CALIBRATION },'
    )
    demo = ROOT / "deploy/demo"
    room = room.replace(
        "CALIBRATION",
        f'tilt_calibration = "{demo}/tilt.csv", compass_calibration = "{demo}/turn.csv", '
        "dip_degrees = 60",
    )
    serve(
        room
        + output("opentrack", dk2_port, 'source = "dk2"')
        + output("opentrack", vfx1_port, 'source = "vfx1"')
    )
    assert struct.unpack("<6d", vfx1.recv(100))[:3] == (0, 0, 0)
    depths = [struct.unpack("<6d", dk2.recv(100))[2]]
    while len(depths) < 100 or not depths[-1]:
        depths.append(struct.unpack("<6d", dk2.recv(100))[2])
    assert max(abs(b - a) for a, b in itertools.pairwise(depths)) < 20


def test_opentrack_follows_a_recentring_after_starting_without_a_position(stack, serve):
    receiver, port = listen(stack)
    dark = 'device = [{ id = "dk2", type = "dk2", emulated = true, settings = { leds = "off" } }]\n'
    server = serve(dark + output("opentrack", port))
    receiver.recv(100)
    run("blinktrack", "set", "dk2", "leds=blinking", env=server.env)
    with blinktrack.Client(server.address) as client:
        next(pose for pose in client.poses() if pose.position_valid)
        run("blinktrack", "recenter", "dk2", env=server.env)
        streamed, received = set(), set()
        for pose in itertools.islice(client.poses(), 20000):
            streamed.add(100 * pose.position.z)
            received.add(struct.unpack("<6d", receiver.recv(100))[2])
            if (streamed & received) - {0}:
                break
    assert (streamed & received) - {0}


@pytest.mark.parametrize(("keys", "mirror"), [("", 1), ('signs = "opentrack"', -1)])
def test_opentrack_gets_centimetres_and_degrees_beside_other_outputs(stack, serve, keys, mirror):
    (receiver, port), (_, unread) = listen(stack), listen(stack)
    server = serve(ROOM)
    received, streamed = set(), set()
    with blinktrack.Client(server.address) as client:
        next(pose for pose in client.poses() if pose.position_valid)
        server.reload(ROOM + output("tuio", unread) + output("opentrack", port, keys))
        # Either may be ahead of the other, so both are read until they have a pose in common.
        for pose in itertools.islice(filter(lambda p: p.position_valid, client.poses()), 5000):
            x, y, z = (100 * getattr(pose.position, axis) for axis in "xyz")
            streamed.add((mirror * x, y, z, mirror * pose.yaw, pose.pitch, pose.roll))
            received.add(struct.unpack("<6d", receiver.recv(100)))
            if received & streamed:
                break
    assert received & streamed


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('type = "tuo"', 'Did you mean "tuio"?'),
        ('type = "tuio", source = "dk2"', 'there is no wall called "dk2"'),
        ('type = "opentrack", to = "nowhere"', "HOST:PORT"),
        ('type = "vrpn", to = "127.0.0.1:3883"', 'no key "to"'),
    ],
)
def test_a_wrong_output_is_refused_with_its_line(keys, message, tmp_path):
    (tmp_path / "room.toml").write_text(f"output = [{{ {keys} }}]" + ROOM)
    done = run("blinktrackd", "check", tmp_path / "room.toml", check=False)
    assert done.returncode == 1
    assert "room.toml:1" in done.stderr
    assert message in done.stderr
