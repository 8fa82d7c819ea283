"""Every client library behaves alike, as seen through its probe."""

import itertools
import signal

import pytest

import blinktrack
from rig import PROBES, ROOM, eventually, make_certificate, run

pytestmark = pytest.mark.parametrize("probe", PROBES.values(), ids=PROBES)


def test_iterates_over_single_samples_of_each_kind_in_order(probe, serve, start):
    reader = start(*probe, "samples", "wall", env=serve().env)
    eventually(lambda: len(reader.lines()) > 60)
    wall, camera, leds, head, *numbers = reader.lines()
    assert (wall, leds, head) == ("wall", "dk2", "dk2")
    assert camera in ("left", "dk2")
    assert {int(b) - int(a) for a, b in itertools.pairwise(numbers)} == {1}


def pens_down(lines):
    down = set()
    for kind, stroke in map(str.split, lines):
        assert (stroke in down) == (kind != "down")
        (down.discard if kind == "up" else down.add)(stroke)
    return down


def test_lifts_the_pens_when_the_server_dies_and_goes_on_when_it_is_back(probe, serve, start):
    server = serve()
    reader = start(*probe, "events", "wall", env=server.env)
    eventually(lambda: len(pens_down(reader.lines())) > 2)
    server.kill()
    reader.logged("trying again")
    eventually(lambda: not pens_down(reader.lines()))
    serve(ROOM, "--listen", server.address)
    assert eventually(lambda: pens_down(reader.lines()))


def test_reads_and_changes_settings_as_plain_values(probe, serve):
    *values, error = run(*probe, "settings", "left", env=serve().env).stdout.splitlines()
    assert values == ["60", "4", "120"]
    assert error.startswith("error 3 left: threshold must be")


def test_does_not_retry_what_the_server_refuses(probe, serve, start):
    env = serve().env
    assert run(*probe, "samples", "nobody", env=env).stdout.startswith("error 5 there is no source")
    reader = start(*probe, "latest", "nobody", env=env)
    eventually(lambda: reader.ask() != "none")
    assert reader.lines()[-1].startswith("error 5 there is no source")


def test_uses_mutual_tls_and_a_token_and_measures_the_clock_offset(probe, serve, tmp_path):
    (pem, key), (own_pem, own_key) = (make_certificate(tmp_path, name) for name in "ab")
    (tmp_path / "tokens").write_text("watch let-me-watch\n")
    options = ["--tls-certificate", pem, "--tls-key", key, "--client-ca", own_pem]
    server = serve("", *options, "--tokens-file", tmp_path / "tokens")
    env = {"BLINKTRACK_SERVER": server.address.replace("127.0.0.1", "localhost"), "PROBE_CA": pem}
    assert run(*probe, "clock", "", env=env).stdout.startswith("error 14")
    env |= {"PROBE_CERTIFICATE": own_pem, "PROBE_KEY": own_key}
    assert run(*probe, "clock", "", env=env).stdout.startswith("error 16 this server needs a token")
    env |= {"BLINKTRACK_TOKEN": "let-me-watch"}
    assert abs(float(run(*probe, "clock", "", env=env).stdout)) < 1000


def test_skips_what_queued_up_while_the_program_was_stopped(probe, serve, start):
    server = serve()
    reader = start(*probe, "latest", "dk2", env=server.env)
    eventually(lambda: reader.ask() != "none")
    reader.child.send_signal(signal.SIGSTOP)
    with blinktrack.Client(server.address) as client:
        *_, missed = itertools.islice(client.poses("dk2"), 1500)
    reader.child.send_signal(signal.SIGCONT)
    assert int(reader.ask().split()[0]) > missed.header.sequence - 100
    server.kill()
    eventually(lambda: reader.ask() == "none")
