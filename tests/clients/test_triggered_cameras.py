"""GenICam cameras, and walls whose cameras a laser controller triggers."""

import json
import sys
from itertools import islice
from pathlib import Path

import pytest
from blinktrack.v1 import device_service_pb2 as devices

from broker import await_states, sources_of
from rig import eventually, run

CAMERA = 'device = [{ id = "cam", type = "genicam", emulated = true }]'


def triggered_wall(kind, settings):
    return f"""
    device = [
      {{ id = "left", type = "{kind}", emulated = true, settings = {{ {settings} }} }},
      {{ id = "right", type = "{kind}", emulated = true, settings = {{ {settings} }} }},
      {{ id = "lasers", type = "laser-sync", emulated = true, settings.trigger_rate = 120 }},
    ]
    [[wall]]
    id = "wall"
    schedule = "coded"
    sync = "lasers"
    """


@pytest.mark.parametrize(("kind", "settings"), [("genicam", 'trigger = "Line0"'), ("v4l2", "")])
def test_a_triggered_wall_names_eight_pens(serve, connect, kind, settings):
    server = serve(triggered_wall(kind, settings))
    client = connect(server)
    eventually(lambda: sources_of(client)["wall"].phase_state == devices.PHASE_STATE_CONFIRMED)
    run(
        "blinktrack",
        "calibrate",
        "wall",
        "--hold=0.2",
        "--columns=6",
        "--rows=3",
        env=server.env,
        input="",
    )
    assert any(len(frame.pointers) == 8 for frame in islice(client.pointers("wall"), 3000))
    # A wrong phase would give the one pen that is left another's ID.
    run("blinktrack", "set", "lasers", "disabled_pens=[1,2,3,4,5,7,8]", env=server.env)
    ids = ([pen.id for pen in frame.pointers] for frame in islice(client.pointers("wall"), 3000))
    assert next(each for each in ids if len(each) == 1) == [6]


@pytest.mark.sanitized
def test_settings_have_the_cameras_own_ranges_and_reach_its_pictures(serve, connect):
    server = serve(CAMERA)
    await_states(connect(server), devices.STATE_RUNNING, "cam")

    def change(*settings):
        return run("blinktrack", "set", "cam", *settings, env=server.env, check=False).stderr

    assert "from 0 to 10" in change("gain=11")
    assert "from 1 to 640" in change("width=641")
    assert "Line0" in change("trigger=Line1")
    assert "RisingEdge" in change("trigger=Line0", "trigger_edge=falling")
    for pixels in ("Mono8", "Mono16", "RGB8", "BayerRG8"):
        change(f"pixel_format={pixels}", "width=100", "height=80", "offset_x=540", "offset_y=4")
        frame = json.loads(run("blinktrack", "watch", "cam", "-n", "1", env=server.env).stdout)
        # The scene's reflection is at 93 % and 9 % of the sensor's 640 by 480 pixels.
        assert (frame["width"], frame["height"]) == (100, 80)
        assert pytest.approx((55.2, 39.2), abs=1) in [(b["x"], b["y"]) for b in frame["blobs"]]
    change("trigger=Line0")
    assert "Line0" in await_states(connect(server), devices.STATE_SILENT, "cam")["cam"].reason


def test_several_cameras_open_at_once(serve, connect):
    server = serve("")
    for prefix in "abcde":
        names = [f"{prefix}{number}" for number in range(4)]
        entry = '[[device]]\nid = "{}"\ntype = "genicam"\nemulated = true\n'
        server.reload("".join(map(entry.format, names)))
        await_states(connect(server), devices.STATE_RUNNING, *names)
    assert "GLib" not in server.log()


def test_a_recording_decodes_with_the_same_frames(serve, connect, tmp_path):
    server = serve(CAMERA)
    await_states(connect(server), devices.STATE_RUNNING, "cam")
    run("blinktrack", "record", tmp_path / "wire.log", "--seconds", "0.5", env=server.env)
    decoded = run("blinktrackd", "decode", "--config", server.config, tmp_path / "wire.log").stdout
    assert len(decoded.splitlines()) == len(list((tmp_path / "wire.frames").iterdir())) > 0


@pytest.mark.parametrize("address", ["camera.local", "255.255.255.255", "239.1.1.1"])
def test_an_address_must_be_one_cameras(tmp_path, address):
    config = tmp_path / "room.toml"
    config.write_text(CAMERA.replace("emulated = true", f'address = "{address}"'))
    assert "IPv4 address" in run("blinktrackd", "check", config, check=False).stderr


def test_a_gige_camera_is_found_again_and_its_losses_are_counted(tmp_path):
    isolated = ["unshare", "--map-root-user", "--net"]
    if run(*isolated, "true", check=False).returncode != 0:
        pytest.skip("this machine allows no network namespace")
    run(*isolated, sys.executable, Path(__file__).with_name("gige_camera.py"), tmp_path)
