"""Calibrating a wall from the pattern, and checking a VFX1, on the command line."""

import json
import struct

from rig import ROOT, eventually, run

CALIBRATE = ["blinktrack", "calibrate", "wall", "--pattern", "--size", "1920x1080"]


def test_the_pattern_is_written_with_no_server(tmp_path):
    run("blinktrack", "pattern", tmp_path / "p.png", "--size", "1280x800")
    assert struct.unpack(">II", (tmp_path / "p.png").read_bytes()[16:24]) == (1280, 800)
    for size, reason in (("1280", "1920x1080"), ("9x9", "may have 240 to")):
        assert reason in run("blinktrack", "pattern", "p.png", "--size", size, check=False).stderr


def test_dim_cameras_are_calibrated_and_get_their_exposure_back(serve, connect):
    server = serve("""
        [[device]]
        id = "a"
        type = "v4l2"
        emulated = true
        emulated_display = true
        settings = { auto_exposure = 1, exposure_time_absolute = 4 }
        [[device]]
        id = "b"
        type = "genicam"
        emulated = true
        settings = { exposure = 200 }
        [[wall]]
        id = "wall"
        schedule = "steady"
        size = [3.2, 1.8]
    """)
    client = connect(server)
    eventually(lambda: all(each.outputs[0].samples for each in client.list_devices().devices))
    assert "The cameras see the whole wall." in run(*CALIBRATE, env=server.env, input="").stdout
    (wall,) = client.list_devices().walls
    assert [each.error_pixels < 0.3 for each in wall.calibration] == [True, True]
    assert (wall.size.width, wall.size.height) == (3.2, 1.8)
    assert len((server.config.parent / "wall/wall.csv").read_text().split()) > 1000
    eventually(lambda: client.settings("a")["exposure_time_absolute"] == 4)
    eventually(lambda: client.settings("b")["exposure"] == 200)
    assert not list(server.config.parent.glob("*/settings.json"))


def test_it_names_the_camera_that_saw_nothing_and_the_unseen_wall(serve, tmp_path):
    run("blinktrack", "pattern", tmp_path / "p.png", "--size", "1920x1080")
    for name, crop in (("left", "crop=960:1080:0:0"), ("blind", "lut=y=128")):
        still = ["-loop", "1", "-i", tmp_path / "p.png", "-frames:v", "5", "-vf", crop]
        run("ffmpeg", *still, "-q:v", "3", "-c:v", "mjpeg", tmp_path / f"{name}.avi")
    server = serve(f"""
        device = [
          {{ id = "left", type = "video", source = "{tmp_path}/left.avi", loop = true }},
          {{ id = "blind", type = "video", source = "{tmp_path}/blind.avi", loop = true }},
        ]
        wall = [{{ id = "wall", schedule = "steady" }}]
    """)
    done = run(*CALIBRATE, env=server.env, input="", check=False)
    assert done.returncode == 1
    assert "camera blind: it saw none of the pattern" in done.stderr
    assert "No camera sees 50.0 % of the wall, between 50 and 100 % across" in done.stdout
    assert not (server.config.parent / "wall/wall.csv").exists()


def test_a_camera_that_gives_no_pictures_keeps_its_points(serve, connect):
    server = serve(f"""
        device = [
          {{ id = "left", type = "c120", emulated = true }},
          {{ id = "right", type = "v4l2", emulated = true, emulated_display = true }},
        ]
        wall = [{{ id = "wall", schedule = "steady", calibration = "{ROOT}/deploy/demo/wall.csv" }}]
    """)
    assert "left: 16 points" in run(*CALIBRATE, env=server.env, input="").stdout
    assert len(connect(server).list_devices().walls[0].calibration) == 2
    assert "by pen" in run(*CALIBRATE, env=serve().env, check=False).stderr


def test_a_vfx1s_check_tells_a_good_calibration_from_a_wrong_one(serve):
    server = serve("", "--demo")
    check = ["blinktrack", "calibrate", "vfx1", "check", "--angles=-30,30"]
    last = json.loads(run(*check, "--json", env=server.env).stdout.split("\n")[-2])
    assert last["check"]["verdict"] == "VERDICT_GOOD"
    assert [each["axis"] for each in last["check"]["angles"]].count("yaw") == 4
    run("blinktrack", "set", "vfx1", "invert_pitch=true", env=server.env)
    done = run(*check, env=server.env, check=False)
    assert done.returncode == 1
    assert "Poor: the worst error is" in done.stdout
