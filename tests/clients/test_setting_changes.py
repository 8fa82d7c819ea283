"""What a change of settings does to a running wall, and to what is saved."""

from itertools import islice

from rig import eventually, run


def wall_of(client):
    return client.list_devices().walls[0]


def test_a_calibration_is_not_used_for_a_picture_of_another_size(serve, connect):
    server = serve("""
        device = [{ id = "cam", type = "v4l2", emulated = true }]
        wall = [{ id = "wall", schedule = "steady" }]""")
    client = connect(server)
    run("blinktrack", "calibrate", "--hold", "0.3", "--columns", "3", "--rows", "3", env=server.env)
    client.set("cam", width=320, height=240)
    eventually(lambda: "at 640 by 480 pixels and now has 320 by 240" in wall_of(client).reason)
    eventually(lambda: not any(frame.pointers for frame in islice(client.pointers(), 20)))
    client.set("cam", width=None, height=None)
    eventually(lambda: not wall_of(client).reason)
    assert any(frame.pointers for frame in islice(client.pointers(), 1000))


def test_a_webcam_on_a_blinking_wall_is_warned_of(serve, connect):
    server = serve(
        'device = [{ id = "cam", type = "v4l2", emulated = true }]\nwall = [{ id = "w" }]'
    )
    client = connect(server)
    eventually(lambda: 'schedule = "steady"' in wall_of(client).reason)


def test_a_pen_keeps_its_id_across_the_wall_after_a_cameras_rate_has_changed(serve, connect):
    client = connect(serve("", "--demo"))
    eventually(lambda: any(frame.pointers for frame in islice(client.pointers(), 10)))
    client.set("lasers", disabled_pens=[2, 4, 6, 8])
    for camera in ("right", "left"):
        client.set(camera, frame_rate=60)
        eventually(lambda: "one frame_rate" in wall_of(client).reason)
        client.set(camera, frame_rate=None)

        def settled():
            pens = [pen for frame in islice(client.pointers(), 240) for pen in frame.pointers]
            return {pen.id for pen in pens} == {1, 3, 5, 7} and max(pen.x for pen in pens) > 0.7

        eventually(settled)


def test_a_colour_that_an_action_has_measured_is_saved_and_reset(serve, tmp_path):
    room = 'device = [{ id = "board", type = "cmucam2", emulated = true }]'

    def red_min(server):
        return run("blinktrack", "get", "board", "red_min", env=server.env).stdout

    first = serve(room, "--state-dir", tmp_path)
    configured = red_min(first)
    eventually(lambda: "running" in run("blinktrack", "devices", env=first.env).stdout)
    run("blinktrack", "run", "board", "track_window", env=first.env)
    measured = red_min(first)
    first.kill()
    second = serve(room, "--state-dir", tmp_path)
    assert configured != measured == red_min(second)
    run("blinktrack", "set", "board", "--reset", env=second.env)
    assert red_min(second) == configured


def test_setting_a_walls_key_points_to_the_configuration(serve):
    done = run("blinktrack", "set", "wall", "phase=1", env=serve().env, check=False)
    assert done.returncode == 1
    assert "in the configuration" in done.stderr
