"""The OSC and DTrack outputs."""

import json
import math
import re

import pytest

import strokes
from broker import free_port
from rig import ROOM, eventually, run
from test_datagram_outputs import listen, output, read_osc

pytestmark = pytest.mark.sanitized


def test_oscdump_shows_each_pen_go_on_and_off_under_its_id(serve, start, tmp_path):
    port = free_port()
    dump = start("oscdump", "-L", str(port))
    config = strokes.CONFIG.replace('"wall"', '"/big {wall}*"') + output("osc", port)
    server = serve(config, "--replay", strokes.write_log(tmp_path), "--loop")
    eventually(lambda: sum(line.endswith(" 0") for line in dump.lines()) >= 2)
    server.stop()
    eventually(lambda: dump.lines()[-1].endswith(" 0"))
    messages = [line.split()[1:] for line in dump.lines()]
    assert {(path, tags) for path, tags, *_ in messages} == {
        ("/%2Fbig%20%7Bwall%7D%2A/pointer/2", "ffi")
    }
    for _, _, x, y, _ in messages:
        assert any(math.dist((float(x), float(y)), each) < 0.01 for each in strokes.POSITIONS)


def pose_with(poses, matches):
    return next(pose for pose in poses if matches(pose))


def test_osc_sends_a_pose_as_the_api_has_it(serve, connect, stack):
    receiver, port = listen(stack)
    server = serve()
    poses = iter(connect(server).poses("dk2"))
    pose_with(poses, lambda pose: pose.position_tracked)
    server.reload(ROOM + output("osc", port, 'sources = ["dk2"]'))
    sent = {path: values for path, _, values in read_osc(receiver.recv(2000))}
    pose = pose_with(poses, lambda each: abs(each.yaw - sent["/dk2/angles"][0]) < 1e-5)
    q, p = pose.orientation, pose.position
    assert sent == {
        "/dk2/position": pytest.approx([p.x, p.y, p.z], abs=1e-4),
        "/dk2/orientation": pytest.approx([q.x, q.y, q.z, q.w], abs=1e-4),
        "/dk2/angles": pytest.approx([pose.yaw, pose.pitch, pose.roll], abs=1e-2),
        "/dk2/buttons": [0],
    }


@pytest.mark.parametrize("axes", ["normal", "powerwall"])
def test_dtrack_has_millimetres_columns_and_the_rooms_axes(serve, connect, stack, axes):
    receiver, port = listen(stack)
    room = ROOM.replace("},\n]", '},\n{ id = "absent", type = "vfx1", port = "/absent" }]')
    server = serve(room)
    poses = iter(connect(server).poses("dk2"))
    pose_with(poses, lambda pose: pose.position_tracked)
    server.reload(room + output("dtrack", port, f'sources = ["absent", "dk2"]\naxes = "{axes}"'))
    form = r"fr \d+\r\nts (\S+)\r\n6dcal 2\r\n6d 1 \[1 \S+?\]\[(.*?)\]\[(.*?)\]\r\n"
    found = eventually(lambda: re.fullmatch(form, receiver.recv(2000).decode()))
    (stamp,), place, matrix = ([float(word) for word in part.split()] for part in found.groups())
    pose = pose_with(
        poses,
        lambda each: abs(each.header.capture_time.ToMicroseconds() % 86_400e6 - stamp * 1e6) < 100,
    )

    def in_room(x, y, z):
        return [x, -z, y] if axes == "normal" else [x, y, z]

    p, yaw, pitch = pose.position, math.radians(pose.yaw), math.radians(pose.pitch)
    assert place[:3] == pytest.approx(in_room(1000 * p.x, 1000 * p.y, 1000 * p.z), abs=1e-2)
    ahead = in_room(
        -math.sin(yaw) * math.cos(pitch), math.sin(pitch), -math.cos(yaw) * math.cos(pitch)
    )
    column = matrix[3:6] if axes == "normal" else [-each for each in matrix[6:]]
    assert column == pytest.approx(ahead, abs=1e-5)
    eta, theta, phi = map(math.radians, place[3:])
    assert [matrix[0], matrix[6], matrix[7]] == pytest.approx(
        [math.cos(phi) * math.cos(theta), math.sin(theta), -math.cos(theta) * math.sin(eta)],
        abs=1e-4,
    )
    server.stop()
    eventually(lambda: receiver.recv(2000).endswith(b"6dcal 2\r\n6d 0\r\n"))


def test_bad_sources_are_refused(tmp_path):
    for keys, cause in [
        ('source = "dk2"\nsources = ["dk2"]', "not both"),
        ('sources = ["dk2", "dk2"]', "twice"),
        ('sources = ["wall"]', 'no head called "wall"'),
        (f"sources = {json.dumps(list(map(str, range(33))))}", "32"),
    ]:
        (tmp_path / "room.toml").write_text(ROOM + output("dtrack", 5000, keys))
        assert cause in run("blinktrackd", "check", tmp_path / "room.toml", check=False).stderr
