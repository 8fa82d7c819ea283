"""Changing a running server's configuration, with `blinktrack config`."""

import json
import stat

import pytest

from rig import ROOM, Process, eventually, run

WEBCAM = 'device = [{ id = "cam", type = "v4l2", emulated = true }]\n'


def cli(server, *words, **options):
    return run("blinktrack", *words, env=server.env, **options)


def apply(server, toml, **options):
    return cli(server, "config", "apply", "-", input=toml, **options)


def ids(server):
    room = json.loads(cli(server, "devices", "--json").stdout)
    return [each["id"] for each in room["devices"] + room["walls"]]


def test_an_applied_configuration_wins_over_the_file_until_it_is_reset(serve, tmp_path):
    state = ["--state-dir", tmp_path]
    server = serve(ROOM, *state)
    assert "saved as" in apply(server, WEBCAM).stdout
    assert ids(server) == ["cam"]
    assert "wins over them" in server.reload()
    assert ids(server) == ["cam"]
    assert "wins over them" in run("blinktrackd", "check", server.config, *state).stderr
    server.stop()

    server = serve(ROOM, *state)
    assert ids(server) == ["cam"]
    assert "wins over them" in server.log()
    assert "format_version = 1" in (tmp_path / "configuration.toml").read_text()
    cli(server, "config", "reset")
    assert ids(server) == ["left", "dk2", "wall"]
    assert [path.name for path in tmp_path.glob("conf*")] == ["configuration.toml.old"]


def test_what_show_prints_can_be_applied_and_started_from(serve, tmp_path):
    server = serve("", "--demo")
    shown = cli(server, "config", "show").stdout
    server.logged("dk2: running")
    apply(server, shown)
    assert "stopped" not in server.log()
    assert cli(server, "config", "show").stdout.split("\n")[1:] == shown.split("\n")[1:]
    (tmp_path / "export.toml").write_text(cli(serve(), "config", "show").stdout)
    assert "2 devices" in run("blinktrackd", "check", tmp_path / "export.toml").stdout


@pytest.mark.parametrize(
    ("toml", "reason"),
    [
        (WEBCAM + "wall = [{ id = 'w', cameras = ['cma'] }]", 'no camera "cma"'),
        (WEBCAM + "output = [{ type = 'tuio', source = 'none' }]", "no wall called"),
        (WEBCAM + "[server]\nallow_anonymous = true", "[server] can be changed only"),
        ("device = [{ id = 'f', type = 'video', source = 'room.toml' }]", "unrestricted_config"),
        ("", "is empty"),
        ("#" * 300_000, "more than 255 KiB"),
        ("".join(f"[[device]]\nid='{i}'\ntype='c120'\n" for i in range(65)), "64 of [[device]]"),
    ],
    ids=range(7),
)
def test_a_refused_configuration_changes_nothing(serve, toml, reason):
    server = serve()
    refused = apply(server, toml, check=False)
    assert refused.returncode == 1
    assert reason in refused.stderr
    assert ids(server) == ["left", "dk2", "wall"]
    assert not list(server.config.parent.glob("configuration*"))


def test_a_password_is_hidden_and_keeps_its_value(serve):
    server = serve("[server]\nunrestricted_config = true")
    url = "http://me:hunter2@127.0.0.1:9/video"
    apply(server, f"device = [{{ id = 'far', type = 'video', source = '{url}' }}]")
    shown = cli(server, "config", "show").stdout
    assert "http://me:***@127.0.0.1:9/video" in shown
    apply(server, shown.replace('"far"', '"near"'))
    saved = server.config.parent / "configuration.toml"
    assert url in saved.read_text()
    assert stat.S_IMODE(saved.stat().st_mode) == 0o600
    assert "is hidden" in apply(server, shown.replace(":9/", ":8/"), check=False).stderr
    assert "hunter2" not in server.log()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_windows_is_applied(serve, tmp_path, encoding):
    server = serve()
    (tmp_path / "a.toml").write_text(WEBCAM.replace("cam", "caméra"), encoding, newline="\r\n")
    cli(server, "config", "apply", tmp_path / "a.toml")
    assert ids(server) == ["caméra"]


def test_a_saved_file_from_a_later_release_is_kept_and_not_used(serve, tmp_path):
    later = "format_version = 2\n"
    (tmp_path / "configuration.toml").write_text(later)
    server = serve(ROOM, "--state-dir", tmp_path)
    assert "kept but not used" in server.log()
    assert "reloaded the" in server.reload()
    apply(server, WEBCAM)
    assert (tmp_path / "configuration.toml.old").read_text() == later


def test_it_needs_the_control_role(serve, tmp_path):
    (tmp_path / "tokens").write_text("watch " + "w" * 32)
    server = serve(ROOM, "--tokens-file", tmp_path / "tokens")
    server.env["BLINKTRACK_TOKEN"] = "w" * 32
    for words in (["config", "show"], ["config", "reset"], ["discover"]):
        assert "control" in cli(server, *words, check=False).stderr


def test_a_server_with_no_options_keeps_what_it_is_given(tmp_path):
    for expected in ([], ["cam"]):
        words = ["blinktrackd", "--listen", "127.0.0.1:0", "--http", "off"]
        with Process(*words, env={"XDG_STATE_HOME": str(tmp_path)}) as server:
            server.env = {"BLINKTRACK_SERVER": server.logged(r"listening on (\S+)")[1]}
            eventually(lambda: ids(server) == expected)  # noqa: B023
            apply(server, WEBCAM)
            assert "wins over" not in server.log()
