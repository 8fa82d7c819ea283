"""gRPC on a socket file."""

import re

import pytest

from rig import PROBES, ROOM, eventually, run

pytestmark = pytest.mark.sanitized


def refusal_of(address):
    return run("blinktrackd", "--demo", "--http", "off", "--listen", address, check=False).stderr


@pytest.mark.parametrize("language", PROBES)
def test_each_library_streams_from_it(serve, start, tmp_path_factory, language):
    server = serve(ROOM, "--listen", f"unix:{tmp_path_factory.mktemp('run')}/grpc.sock")
    reader = start(*PROBES[language], "latest", "dk2", env=server.env)
    eventually(lambda: reader.ask() != "none")


def test_an_address_of_another_kind_is_explained(serve, tmp_path):
    http = serve().http()
    for address, advice in [
        (tmp_path / "grpc.sock", "or unix:PATH"),
        (http, "is not a gRPC address"),
        (http.removeprefix("http://"), "is an HTTP port"),
    ]:
        assert advice in run("blinktrack", "--server", address, "devices", check=False).stderr


def test_it_serves_beside_a_port_outlives_a_crash_and_is_removed(serve, tmp_path_factory):
    path = tmp_path_factory.mktemp("run") / "grpc.sock"
    serve(ROOM, "--listen", f"unix:{path}").kill()
    server = serve(ROOM, "--listen", f"unix://{path}, 127.0.0.1:0")
    assert "another server is using it" in refusal_of(f"unix:{path}")
    for address in re.search(r"listening on (\S+) and (\S+)", server.log()).groups():
        assert "left" in run("blinktrack", "--server", address, "devices").stdout
    server.stop()
    assert not path.exists()


def test_a_bad_path_is_refused_and_no_file_is_lost(tmp_path_factory):
    path = tmp_path_factory.mktemp("run") / "notes"
    path.write_text("kept")
    assert "a file of another kind" in refusal_of(f"unix:{path}")
    assert path.read_text() == "kept"
    for bad in ("", "relative.sock", "/" + "a" * 107):
        assert "absolute path of up to 107 bytes" in refusal_of(f"unix:{bad}")
