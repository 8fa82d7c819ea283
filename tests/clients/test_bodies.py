"""Bodies, lenses and placements, from the configuration to a client."""

import itertools
import json
import math
import sys

import pytest

import blinktrack
from rig import PROBES, ROOT, eventually, run

LEDS = [
    [-0.1, 0.04, 0],
    [-0.04, 0.09, -0.07],
    [0.02, -0.02, -0.09],
    [0.06, 0.07, -0.04],
    [0.11, 0, 0],
]
# Two cameras at the back of a room, which see the wall's corners.
PLACES = {"a": ([-1, 0.5, 2.4], -27, -12), "b": ([1.1, 0.6, 2.3], 30, -15)}
ROOM = (
    "".join(
        f"""
    [[device]]
    id = "{name}"
    type = "v4l2"
    emulated = true
    settings = {{ threshold = 50 }}
    lens = {{ field_of_view = 65 }}
    placement = {{ position = {position}, yaw = {yaw}, pitch = {pitch} }}
    """
        for name, (position, yaw, pitch) in PLACES.items()
    )
    + f'[[body]]\nid = "head"\nleds = {LEDS}\n'
)


def calibrate(server, *words):
    done = run("blinktrack", "--json", "calibrate", *words, env=server.env, input="")
    return json.loads(done.stdout.split("\n")[-2])


def tracked_pose(client, source):
    return next(pose for pose in client.poses(source) if pose.position_tracked)


def xyz(vector):
    return [vector[axis] if isinstance(vector, dict) else getattr(vector, axis) for axis in "xyz"]


def test_the_demos_body_is_tracked_and_its_leds_are_named(serve, connect):
    client = connect(serve("", "--demo"))
    assert xyz(tracked_pose(client, "head").position) == pytest.approx([0, 0.1, 1.9], abs=0.6)
    for source in ("head", "head/head-right"):
        frames = itertools.islice(client.leds(source), 300)
        assert any(
            {led.id for led in each.leds if led.HasField("id")} == set(range(5)) for each in frames
        )


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ("leds = [[0, 0, 0], [0.1, 0, 0], [0.25, 0, 0]]", "collinear"),
        ("leds = [[0, 0, 0], [0.1, 0, 0], [0.1, 0.1, 0], [0, 0.1, 0]]", "too symmetric"),
        ("leds = [[0, 0, 0], [40, 0, 0], [0, 30, 0]]", "from -2 to 2 m"),
        ("preset = 'hat'", "cap, clip or clip-right"),
        ("", "either leds, or a preset"),
    ],
)
def test_check_refuses_a_body_that_cannot_be_tracked(tmp_path, keys, reason):
    (tmp_path / "room.toml").write_text(
        f"device = [{{ id = 'a', type = 'v4l2' }}]\n[[body]]\nid = 'b'\n{keys}"
    )
    assert reason in run("blinktrackd", "check", tmp_path / "room.toml", check=False).stderr


def test_waving_and_three_corners_place_the_cameras(serve, connect, tmp_path):
    server = serve(ROOM, "--state-dir", tmp_path)
    result = calibrate(server)
    for camera in result["placement"]["cameras"]:
        assert xyz(camera["position"]) == pytest.approx(PLACES[camera["camera"]][0], abs=0.02)
        assert camera["errorPixels"] < 0.5
    server.stop()
    # The saved measurements place cameras that the configuration puts elsewhere.
    server = serve(ROOM.replace("2.4]", "3]"), "--state-dir", tmp_path)
    client = connect(server)
    first = client.list_devices().devices[0]
    assert first.placement.position.z == pytest.approx(2.4, abs=0.02)
    assert first.saved == ["placement.csv"]
    assert (tmp_path / "a/placement.csv").read_text().startswith("format_version,")
    run("blinktrack", "calibrate", "head", "--reset", env=server.env)
    assert client.list_devices().devices[0].placement.position.z == 3


def test_a_script_can_skip_the_corners(serve):
    server = serve("", "--demo")
    done = run("blinktrack", "calibrate", "head", env=server.env, input="s\n")
    assert "keeps its placement, and the others follow" in done.stdout


def test_check_warns_of_bodies_that_can_be_taken_for_each_other(tmp_path):
    bodies = "body = [{ id = 'b', preset = 'clip' }, { id = 'c', preset = 'cap' }]"
    (tmp_path / "room.toml").write_text("device = [{ id = 'a', type = 'v4l2' }]\n" + bodies)
    done = run("blinktrackd", "check", tmp_path / "room.toml")
    assert "taken for each other" in done.stderr
    assert "2 bodies" in done.stdout


def film_of_views(folder, views):
    """A pinhole of 700 pixels' focal length films a pattern of 1.6 by 0.9 m, from each view."""
    run("blinktrack", "pattern", folder / "p.png", "--size", "1920x1080")
    for number, (eye, aim) in enumerate(views):
        ahead = [to - at for to, at in zip((*aim, 0), eye, strict=True)]
        yaw, pitch = (
            math.atan2(ahead[0], -ahead[2]),
            math.atan2(ahead[1], math.hypot(ahead[0], ahead[2])),
        )
        corners = []
        # The picture is padded to 2000 by 1160 pixels, since FFmpeg smears its edge outwards.
        for x, y in ((-1, 1), (1, 1), (-1, -1), (1, -1)):
            dx, dy, dz = x * 1000 / 1200 - eye[0], y * 580 / 1200 - eye[1], -eye[2]
            right, level = (
                dx * math.cos(yaw) + dz * math.sin(yaw),
                dx * math.sin(yaw) - dz * math.cos(yaw),
            )
            up, depth = (
                dy * math.cos(pitch) - level * math.sin(pitch),
                dy * math.sin(pitch) + level * math.cos(pitch),
            )
            corners += [
                (480 + 700 * right / depth) * 2000 / 960,
                (270 - 700 * up / depth) * 1160 / 540,
            ]
        warp = f"perspective={':'.join(map(str, corners))}:sense=destination"
        steps = f"pad=2000:1160:40:40,{warp},scale=960:540:flags=area"
        run("ffmpeg", "-i", folder / "p.png", "-vf", steps, folder / f"view{number}.png")
    frames = ["-framerate", "1", "-i", folder / "view%d.png", "-vf", "fps=15"]
    run("ffmpeg", *frames, "-c:v", "mjpeg", "-q:v", "2", folder / "film.avi")
    return f"[[device]]\nid = 'cam'\ntype = 'video'\nsource = '{folder}/film.avi'\nloop = true\n"


def test_a_lens_is_measured_from_several_sides(serve, tmp_path):
    eyes = [
        (0.6, 0, 0.9),
        (-0.6, 0, 0.9),
        (0, 0.5, 0.8),
        (0, -0.5, 0.8),
        (0.3, 0.3, 0.7),
        (-0.3, -0.2, 1),
    ]
    server = serve(film_of_views(tmp_path, [(eye, (0, 0)) for eye in eyes]))
    result = calibrate(server, "cam", "lens")
    assert result["lens"]["fieldOfView"] == pytest.approx(
        math.degrees(2 * math.atan(480 / 700)), abs=0.3
    )
    (tmp_path / "room.toml").write_text(
        f"device = [{{ id = 'c', type = 'v4l2', lens = '{result['file']}' }}]"
    )
    assert "is valid" in run("blinktrackd", "check", tmp_path / "room.toml").stdout


def test_a_camera_that_sees_the_wall_is_placed_from_the_pattern(serve, tmp_path):
    camera = film_of_views(tmp_path, [((0.5, 0.4, 1.5), (0.1, 0))])
    wall = "[[wall]]\nid = 'wall'\nschedule = 'steady'\nsize = [1.6, 0.9]\n"
    words = ["cam", "placement", "--size", "1920x1080"]
    refused = run("blinktrack", "calibrate", *words, env=serve(camera + wall).env, check=False)
    assert "has no lens" in refused.stderr
    lens = "lens = { fx = 700, fy = 700, cx = 479.5, cy = 269.5 }\n"
    (placed,) = calibrate(serve(camera + lens + wall), *words)["placement"]["cameras"]
    assert xyz(placed["position"]) == pytest.approx([0.5, 0.4, 1.5], abs=0.005)


def test_a_dk2_and_a_vfx1_report_in_the_rooms_space(serve, tmp_path):
    demo = ROOT / "deploy/demo"
    room = f"""
        [[device]]
        id = "dk2"
        type = "dk2"
        emulated = true
        PLACEMENT
        [[device]]
        id = "vfx1"
        type = "vfx1"
        emulated = true
        tilt_calibration = "{demo}/tilt.csv"
        compass_calibration = "{demo}/turn.csv"
        dip_degrees = 66
        [[device]]
        id = "cam"
        type = "c120"
        emulated = true
        [[wall]]
        id = "wall"
        BEARING
    """
    plain = room.replace("PLACEMENT", "").replace("BEARING", "")
    run(
        "blinktrack",
        "record",
        tmp_path / "wire.log",
        "dk2",
        "vfx1",
        "--seconds",
        "2",
        env=serve(plain).env,
    )

    def last_poses(toml):
        (tmp_path / "room.toml").write_text(toml)
        lines = run(
            "blinktrackd", "decode", "--config", "room.toml", "wire.log", cwd=tmp_path
        ).stdout
        poses = [json.loads(line).get("pose") for line in lines.splitlines()]
        return {pose["header"]["source"]: pose for pose in poses if pose}

    own = last_poses(plain)
    # The camera is on the right of the room and looks left, and the wall is to the east.
    placement = "placement = { position = [2, 0.5, 1], yaw = 90, pitch = -10 }"
    placed = last_poses(room.replace("PLACEMENT", placement).replace("BEARING", "bearing = 90"))
    x, y, z = xyz(own["dk2"]["position"])
    assert xyz(placed["dk2"]["position"]) == pytest.approx([2 - z, 0.5 + y, 1 + x])
    assert placed["dk2"]["yaw"] == pytest.approx(own["dk2"]["yaw"] - 90)
    assert placed["vfx1"]["yaw"] == pytest.approx(own["vfx1"]["yaw"] + 90)
    assert placed["vfx1/puck"].get("yaw", 0) == pytest.approx(0, abs=1e-6)


def test_a_saved_centre_outlasts_a_restart(serve, connect, tmp_path):
    def head_and_server():
        server = serve(
            ROOM.replace("2.4]", "5.4]").replace("2.3]", "5.3]"), "--state-dir", tmp_path
        )
        return tracked_pose(connect(server), "head").position, server

    head, server = head_and_server()
    assert head.z > 2.5
    # It is refused at a moment when the body is lost.
    eventually(
        lambda: run("blinktrack", "recenter", "--save", env=server.env, check=False).returncode == 0
    )
    server.stop()
    head, server = head_and_server()
    assert math.hypot(*xyz(head)) < 1.5
    run("blinktrack", "recenter", "--reset", "--save", env=server.env)
    server.stop()
    assert head_and_server()[0].z > 2.5


@pytest.mark.parametrize("language", ["python", "node", "cpp"])
def test_the_off_axis_projection_makes_the_wall_a_window(language):
    # The probes use an eye at 0.3, -0.2, 1.5 before a wall of 2 by 1 m, and depths of 0.5 to 10 m.
    columns = [float(word) for word in run(*PROBES[language], "projection", "").stdout.split()]

    def clipped(*point):
        *xyz, w = (
            sum(a * b for a, b in zip(columns[row::4], (*point, 1), strict=True))
            for row in range(4)
        )
        return [each / w for each in xyz]

    assert clipped(1, 0.5, 0)[:2] == pytest.approx([1, 1])
    assert clipped(-1, -0.5, 0)[:2] == pytest.approx([-1, -1])
    assert clipped(1.7, 1.2, -1.5)[:2] == pytest.approx([1, 1])  # In line with that corner.
    assert [clipped(0, 0, 1)[2], clipped(0, 0, -8.5)[2]] == pytest.approx([-1, 1], abs=1e-5)
    with pytest.raises(ValueError, match="before a wall"):
        blinktrack.off_axis_projection((0, 0, 0), (2, 1))


def test_the_window_example_keeps_the_walls_corner_still_and_moves_what_is_behind(serve, start):
    show_lines = """if True:
        import window
        follow = window.Window.follow
        def showing(view, head):
            follow(view, head)
            if view.find_all() and view.winfo_width() > 1:
                print(*map(round, view.coords(view.find_all()[0])))
        window.Window.follow = showing
        window.main()"""
    display = eventually(start("Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-nolock").lines)[0]
    env = serve("", "--demo").env | {"DISPLAY": f":{display}"}
    view = start(sys.executable, "-c", show_lines, env=env, cwd=ROOT / "clients/python/examples")
    eventually(lambda: len(set(view.lines())) > 10)
    assert all(line.startswith("0 720 ") for line in view.lines())
