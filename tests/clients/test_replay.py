"""A wire log, served in real time."""

import signal
import time

import pytest

import strokes


def test_a_stall_of_the_host_breaks_no_stroke(serve, connect, tmp_path):
    server = serve(strokes.CONFIG, "--replay", strokes.write_log(tmp_path), "--loop")
    events = connect(server).pointer_events()
    downs = ((each.pointer.x, each.pointer.y) for each in events if each.kind == "down")
    next(place for place in downs if place == pytest.approx(strokes.POSITIONS[0]))
    server.child.send_signal(signal.SIGSTOP)
    time.sleep(0.35)  # The stall itself, which is longer than a pen may go unseen.
    server.child.send_signal(signal.SIGCONT)
    assert next(downs) == pytest.approx(strokes.POSITIONS[1])


def test_an_empty_log_is_not_replayed(start, tmp_path):
    (tmp_path / "log").write_text("# nothing\n")
    words = ["--listen", "127.0.0.1:0", "--http", "off", "--replay", tmp_path / "log", "--loop"]
    server = start("blinktrackd", "--demo", *words)
    assert server.child.wait(40) == 1
    assert "holds no record" in server.log()
