"""The .deb, the container's start, and the configurations that are given as examples."""

import re
import socket
import urllib.request

import pytest
import yaml

import blinktrack
from films import make_film
from rig import PACKAGES, ROOT, run

VERSION = (ROOT / "VERSION").read_text().strip()
DEPLOY = ROOT / "deploy"


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("deb")
    run("dpkg-deb", "--raw-extract", next(PACKAGES.glob(f"blinktrack_{VERSION}_*.deb")), folder)
    return folder


def expect_tracking(server):
    with blinktrack.Client(server.logged(r"listening on (\S+)")[1]) as client:
        assert next(iter(client.pointer_events())).pointer.id in range(1, 9)


def test_the_package_has_every_part(unpacked):
    share = unpacked / "usr/share"
    assert len(list(share.glob("blinktrack/firmware/*.hex"))) == 3
    for name in (
        "blinktrack/proto/blinktrack/v1/samples.proto",
        "bash-completion/completions/blinktrack",
        "man/man1/blinktrack.1",
        "doc/blinktrack/docs/operations/package.md",
    ):
        assert (share / name).stat().st_size > 0
    assert "131d" in (unpacked / "lib/udev/rules.d/70-blinktrack.rules").read_text()
    assert (unpacked / "DEBIAN/conffiles").read_text() == "/etc/blinktrack/room.toml\n"
    depends = re.search("Depends: (.*)", (unpacked / "DEBIAN/control").read_text())[1]
    assert "libusb" in depends
    assert "-dev" not in depends
    for program in ("blinktrackd", "blinktrack"):
        assert run(unpacked / "usr/bin" / program, "--version").stdout == f"{program} {VERSION}\n"


def test_the_package_reads_a_film(unpacked, tmp_path):
    assert "libavformat" in (unpacked / "DEBIAN/control").read_text()
    film = make_film(tmp_path / "film.mp4")
    assert '"observed":true' in run(unpacked / "usr/bin/blinktrackd", "decode", film).stdout


def test_the_package_runs_the_demo_and_tells_systemd(unpacked, start, tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(tmp_path / "notify"))
        systemd.settimeout(40)
        ports = ["--listen", "127.0.0.1:0", "--http", "127.0.0.1:0"]
        server = start(
            unpacked / "usr/bin/blinktrackd",
            "--demo",
            *ports,
            env={"NOTIFY_SOCKET": str(tmp_path / "notify")},
            cwd=tmp_path,
        )
        assert systemd.recv(100) == b"READY=1"
        expect_tracking(server)
        assert (
            b"<title>blinktrack"
            in urllib.request.urlopen(server.logged(r"HTTP is at (\S+)")[1]).read()
        )
        server.child.terminate()
        assert systemd.recv(100) == b"STOPPING=1"
        assert server.child.wait(20) == 0


@pytest.mark.parametrize(
    "example", sorted(DEPLOY.glob("examples/*.toml")), ids=lambda path: path.stem
)
def test_an_example_is_valid(example, tmp_path):
    assert "is valid" in run("blinktrackd", "check", example, "--state-dir", tmp_path).stdout


def test_the_commented_configuration_is_valid_as_it_is_and_uncommented(tmp_path):
    text = (DEPLOY / "room/room.toml").read_text()
    for content, counts in (
        (text, "0 devices"),
        (re.sub(r"^#(?! )", "", text, flags=re.M), "1 device and 1 wall"),
    ):
        (tmp_path / "room.toml").write_text(content)
        assert (
            counts
            in run("blinktrackd", "check", tmp_path / "room.toml", "--state-dir", tmp_path).stdout
        )


def test_the_container_says_how_to_start_and_its_health_check_needs_no_token(start, tmp_path):
    assert "--demo" in run(DEPLOY / "entrypoint.sh").stdout
    (tmp_path / "tokens").write_text("control " + "c" * 32)
    server = start(
        DEPLOY / "entrypoint.sh",
        "--demo",
        "--listen=127.0.0.1:0",
        "--http",
        "off",
        env={"BLINKTRACK_TOKENS_FILE": str(tmp_path / "tokens")},
    )
    env = {"BLINKTRACK_SERVER": server.logged(r"listening on (\S+)")[1]}
    assert run("blinktrack", "ping", env=env, check=False).returncode == 0
    assert run("blinktrack", "devices", env=env, check=False).returncode != 0
    server.child.terminate()
    assert server.child.wait(20) == 0
    assert run("blinktrack", "ping", env=env, check=False).returncode != 0


def test_the_compose_files_ask_for_nothing_that_is_missing(tmp_path):
    text = (DEPLOY / "compose.yaml").read_text()
    given = dict(line.split("=") for line in run(DEPLOY / "compose-env.sh").stdout.split())
    assert set(re.findall(r"\$\{(\w+)", text)) == set(given)
    service = yaml.safe_load(re.sub(r"\$\{(\w+).*?\}", lambda match: given[match[1]], text))[
        "services"
    ]["blinktrack"]
    assert "privileged" not in service
    assert len(set(service["device_cgroup_rules"])) == len(service["device_cgroup_rules"])
    assert all(re.fullmatch(r"c \d+:(\d+|\*) rw", rule) for rule in service["device_cgroup_rules"])

    services = yaml.safe_load((DEPLOY / "cluster/compose.yaml").read_text())["services"]
    for name in ("west", "east", "relay"):
        words = [
            word.replace("/etc/blinktrack", str(DEPLOY / "cluster"))
            for word in services[name]["command"]
        ]
        run("blinktrackd", "check", *words, "--state-dir", tmp_path)
