"""Runs a server against Aravis's fake GigE camera, which comes late, goes and returns.

That camera binds a broadcast address, so this script runs only in a network namespace of its own.
"""

import json
import socket
import sys
from pathlib import Path

from rig import Process, Server, eventually, run

assert [name for _, name in socket.if_nameindex()] == ["lo"]
run("ip", "link", "set", "lo", "up", "mtu", "1500")
CONFIG = """[[device]]
id = "cam"
type = "genicam"
address = "127.0.0.1"
settings = { width = 128, height = 96, frame_rate = 20, gain = 3 }"""
FAKE_CAMERA = """
import ctypes, signal
aravis = ctypes.CDLL("libaravis-0.8.so.0")
aravis.arv_gv_fake_camera_new.restype = ctypes.c_void_p
camera = ctypes.c_void_p(aravis.arv_gv_fake_camera_new(b"127.0.0.1", b"GV01"))
aravis.g_object_set(camera, b"gvsp-lost-ratio", ctypes.c_double(0.02), None)
signal.pause()"""

with Server(Path(sys.argv[1]), CONFIG) as server:

    def cli(*words):
        return run("blinktrack", *words, env=server.env, check=False).stdout

    def status():
        return json.loads(cli("--json", "devices"))["devices"][0]

    for _ in range(2):
        eventually(lambda: "no GigE Vision camera answers" in status()["reason"])
        with Process(sys.executable, "-c", FAKE_CAMERA):
            eventually(lambda: status()["state"] == "STATE_RUNNING")
            assert json.loads(cli("watch", "cam", "--count", "1"))["width"] == 128
            assert cli("get", "cam", "gain") == "3\n"
            eventually(lambda: int(status()["errors"]["lost_packets"]) > 0)
            assert "MTU of 9000" in cli("doctor")
    eventually(lambda: status()["state"] == "STATE_ABSENT")
