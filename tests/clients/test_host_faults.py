"""The server on a host with no free descriptors, a clock that steps, or a log that nobody reads."""

import contextlib
import fcntl
import os
import resource
import socket
import subprocess
import time
from pathlib import Path

import pytest

from broker import free_port
from rig import ROOM, eventually, fake_time, make_certificate, run


def answers(env):
    return run("blinktrack", "ping", env=env, check=False).returncode == 0


def test_the_grpc_port_accepts_again_after_descriptors_have_run_out(serve):
    server = serve("")
    resource.prlimit(server.child.pid, resource.RLIMIT_NOFILE, (64, 64))
    with contextlib.ExitStack() as stack:
        for _ in range(100):
            stack.enter_context(socket.create_connection(server.address.split(":")))
        eventually(lambda: len(list(Path(f"/proc/{server.child.pid}/fd").iterdir())) == 64)
    eventually(lambda: answers(server.env))


def test_a_full_pipe_as_standard_error_does_not_spoil_the_exit(stack):
    reader, writer = os.pipe()
    stack.callback(os.close, reader)
    stack.callback(os.close, writer)
    os.write(writer, bytes(fcntl.fcntl(writer, fcntl.F_GETPIPE_SZ)))
    address = f"127.0.0.1:{free_port()}"
    words = ["blinktrackd", "--config", "/dev/null", "--listen", address, "--http", "off"]
    server = stack.enter_context(subprocess.Popen(words, stderr=writer))
    stack.callback(server.kill)
    eventually(lambda: answers({"BLINKTRACK_SERVER": address}))
    server.terminate()
    assert server.wait(20) == 0


def test_samples_follow_the_clock_forwards_and_never_backwards(serve, connect, tmp_path):
    def set_clock(offset):
        (tmp_path / "new").write_text(offset)
        (tmp_path / "new").replace(tmp_path / "offset")

    set_clock("+0")
    server = serve(
        ROOM, env=fake_time(FAKETIME_TIMESTAMP_FILE=str(tmp_path / "offset"), FAKETIME_NO_CACHE="1")
    )
    client = connect(server)
    frames = iter(client.pointers())
    times = []

    def lead_of_next():
        frame = next(frames)
        times.append(frame.header.capture_time.ToNanoseconds() / 1e9)
        return frame.pointers and times[-1] - time.time()

    assert eventually(lead_of_next) < 1
    set_clock("+1h")
    server.logged("clock stepped forwards by 3600")
    eventually(lambda: (lead_of_next() or 0) > 3590)
    assert client.clock_offset() == pytest.approx(3600, abs=1)

    set_clock("+0")
    server.logged("clock stepped back by 3600")
    assert client.list_devices().clock_ahead_seconds == pytest.approx(3600, abs=1)
    assert "ahead" in run("blinktrack", "devices", env=server.env).stdout
    stepped = time.time()
    eventually(lambda: lead_of_next() and times[-1] > stepped + 3600)
    assert times == sorted(times)
    assert server.log().count(": running") == 2


def test_an_expired_certificate_is_named_by_the_log_and_the_doctor(serve, tmp_path):
    certificate, key = make_certificate(tmp_path, "old", under=["faketime", "2020-01-01"])
    server = serve("", "--tls-certificate", certificate, "--tls-key", key)
    assert "has expired, on 2020-01-0" in server.log()
    assert (
        "has expired"
        in run("blinktrack", "--ca", certificate, "doctor", env=server.env, check=False).stderr
    )


def test_a_token_file_may_be_in_the_home_folder_and_saved_by_windows(serve, tmp_path):
    (tmp_path / "tokens").write_text("control a-long-token")
    server = serve('[server]\ntokens_file = "~/tokens"', env={"HOME": str(tmp_path)})
    for encoding in ("utf-8-sig", "utf-16"):
        (tmp_path / "token").write_text("a-long-token\r\n", encoding)
        run("blinktrack", "--token-file", tmp_path / "token", "devices", env=server.env)
