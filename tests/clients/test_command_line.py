"""The command line: doctor, completion, the manual page and error messages."""

import json
import os
import shutil
import socket
import tempfile
from pathlib import Path

import pytest

from rig import BUILD, ROOM, eventually, make_certificate, run

ODD_ROOM = """device = [
  { id = "left", type = "c120", emulated = true },
  { id = "$(touch x)", type = "vfx1", port = "/nonexistent/tty" },
]"""


def findings(*words, **options):
    done = run(*words, "doctor", "--json", check=False, **options)
    return done.returncode, {
        each["subject"]: each for each in map(json.loads, done.stdout.splitlines())
    }


def test_doctor_passes_what_works_and_names_what_does_not(serve):
    env = serve(ODD_ROOM).env
    eventually(lambda: findings("blinktrack", env=env)[1]["left"]["verdict"] == "ok")
    code, found = findings("blinktrack", env=env)
    assert code == 1
    assert {"connection", "clock"} < set(found)
    assert found["$(touch x)"]["verdict"] == "problem"
    assert "/nonexistent/tty" in found["$(touch x)"]["text"]


def test_doctor_passes_cameras_that_are_slow_by_their_settings(serve):
    env = serve("""device = [
      { id = "left", type = "c120", emulated = true },
      { id = "board", type = "cmucam2", emulated = true },
      { id = "hopper", type = "grasshopper", emulated = true },
    ]""").env
    run("blinktrack", "set", "left", "decimation=3", env=env)
    run("blinktrack", "set", "hopper", "trigger=software", "trigger_rate=5", env=env)

    def all_ok():
        found = findings("blinktrack", env=env)[1]
        cameras = [found[name] for name in ("left", "board", "hopper")]
        return all(each["verdict"] == "ok" and "blobs" in each["text"] for each in cameras)

    eventually(all_ok)


def test_doctor_finds_a_port_that_cannot_be_opened_when_no_server_answers(stack):
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    folder.chmod(0o755)
    for name in ("dev", "sys"):
        (folder / name).mkdir()
    (folder / "dev/ttyUSB0").touch(0o400)
    not_listening = stack.enter_context(socket.socket())
    not_listening.bind(("127.0.0.1", 0))
    env = {
        "UMOCKDEV_DIR": folder,
        "LD_PRELOAD": "libumockdev-preload.so.0",
        "BLINKTRACK_SERVER": f"127.0.0.1:{not_listening.getsockname()[1]}",
    }
    program = shutil.copy(BUILD / "bin/blinktrack", folder)
    code, found = findings(program, env=env, user=65534 if os.geteuid() == 0 else None)
    assert code == 3
    assert "dialout" in found["/dev/ttyUSB0"]["text"]


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("se", ["set"]),
        ("set l", ["left"]),
        ("--json set left thr", ["threshold="]),
        ("run left identify s", ["seconds="]),
        ("watch --rate 5 --sm", ["--smooth"]),
        ("get ", [r"\$\(touch\ x\)", "left"]),
    ],
)
def test_bash_completes_commands_and_names_from_the_server(typed, offered, serve):
    script = """source <(blinktrack completion bash); COMP_POINT=${#COMP_LINE}
        _blinktrack blinktrack; printf '%s\\n' "${COMPREPLY[@]}" """
    line = f"blinktrack --server {serve(ODD_ROOM).address} {typed}"
    assert run("bash", "-c", script, env={"COMP_LINE": line}).stdout.splitlines() == offered


def test_the_manual_page_has_every_command_and_the_exit_codes():
    done = run("bash", "-c", "blinktrack manual | groff -man -ww -Tascii -P-cbou")
    assert done.stderr == ""
    for text in (
        "blinktrack calibrate wall --screen",
        "--token-file FILE",
        "EXIT STATUS",
        "doctor",
    ):
        assert text in done.stdout


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("set left", "NAME=VALUE"),
        ("watch --count 0", "range 1 to"),
        ("record wire.log --seconds 0", "--seconds"),
        ("snapshot left picture.jpg", ".png"),
        ("--ca absent devices", "cannot be read"),
        ("--ca tokens devices", "holds no CERTIFICATE"),
        ("--token-file tokens devices", "--token-file"),
    ],
)
def test_a_wrong_command_line_is_explained(words, cause, tmp_path):
    (tmp_path / "tokens").write_text("watch " + "w" * 32)
    done = run("blinktrack", *words.split(), check=False, cwd=tmp_path)
    assert done.returncode == 2
    assert cause in done.stderr


def test_a_certificate_of_another_authority_is_explained_in_one_line(serve, tmp_path):
    certificate, key = make_certificate(tmp_path, "server")
    env = serve(ROOM, "--tls-certificate", certificate, "--tls-key", key).env
    other, _ = make_certificate(tmp_path, "other")
    done = run("blinktrack", "--ca", other, "devices", env=env, check=False)
    assert done.returncode == 3
    (line,) = done.stderr.splitlines()
    assert "Give the authority that signed it as --ca" in line


def test_a_state_folder_serves_one_server_at_a_time(serve, start, tmp_path):
    first = serve(ROOM, "--state-dir", tmp_path)
    (tmp_path / "room.toml").write_text(ROOM)
    words = ["--config", tmp_path / "room.toml", "--listen", "127.0.0.1:0", "--http", "off"]
    second = start("blinktrackd", *words, "--state-dir", tmp_path)
    assert second.child.wait(40) == 1
    assert "another server keeps its state" in second.log()
    first.kill()
    serve(ROOM, "--state-dir", tmp_path)
    serve(ROOM, "--state-dir", tmp_path / "room.toml").logged("no change will be saved")
