"""Stops the demo's server at random, and compares its samples with the emulated pens and head.

The formulas are those of wall_scene.cc and head_scene.cc in device-backends/simulation.
"""

import json
import random
import signal
import tempfile
import time
from datetime import datetime
from math import cos, dist, radians, sin, tau
from pathlib import Path

from rig import Process, Server

SECONDS = 200


def timed_samples(watcher):
    samples = map(json.loads, watcher.lines())
    return [(datetime.fromisoformat(s["header"]["captureTime"]).timestamp(), s) for s in samples]


def pen_at(pen, t):
    a, b = pen * (1 + 5**0.5) / 2 % 1, pen * 2**0.5 % 1
    loop = tau * ((0.35 + 0.25 * a) * t + b)
    return (
        0.5 + 0.35 * sin(tau * ((0.05 + 0.05 * b) * t + a)) + 0.07 * cos(loop),
        0.5 + 0.32 * sin(tau * ((0.07 + 0.05 * a) * t + b)) + 0.09 * sin(loop),
    )


def head_errors(t, pose):
    """In millimetres and in degrees."""

    def sway(hz, phase):
        return sin(tau * hz * t + phase) + 0.2 * sin(3.7 * tau * hz * t + 2 * phase)

    position = (
        0.2 * sway(0.11, 1),
        0.07 * sway(0.19, 3) - 1.2 * sin(radians(10)),
        0.15 * sway(0.14, 5) + 1.2 * cos(radians(10)),
    )
    angles = (32 * sway(0.17, 0.3), 13 * sway(0.23, 2), 9 * sway(0.13, 4))
    return (
        1000 * dist(position, [pose["position"][axis] for axis in "xyz"]),
        dist(angles, (pose["yaw"], pose["pitch"], pose["roll"])),
    )


with tempfile.TemporaryDirectory() as folder, Server(Path(folder), "", "--demo") as server:
    time.sleep(5)
    with (
        Process("blinktrack", "watch", "wall", env=server.env) as wall,
        Process("blinktrack", "watch", "dk2", env=server.env) as head,
    ):
        chance, end = random.Random(1), time.monotonic() + SECONDS
        while time.monotonic() < end:
            time.sleep(chance.uniform(0.5, 2.5))
            server.child.send_signal(signal.SIGSTOP)
            time.sleep(chance.uniform(0.1, 1))
            server.child.send_signal(signal.SIGCONT)
        frames = timed_samples(wall)
        poses = [(t, pose) for t, pose in timed_samples(head) if pose["positionTracked"]]

# The scene began at the time, within the 10 s before the first pose, that fits the poses best.
start = min(
    (poses[0][0] - ms / 1000 for ms in range(10_000)),
    key=lambda began: sum(head_errors(t - began, pose)[1] for t, pose in poses[:2000:40]),
)
wrong = [
    dist(pen_at(pointer["id"], t - start), (pointer["x"], pointer["y"])) > 0.01
    for t, frame in frames
    for pointer in frame["pointers"]
    if pointer["observed"]
]
errors = [head_errors(t - start, pose) for t, pose in poses]
millimetres, degrees = map(max, zip(*errors, strict=True))
print(
    f"{sum(wrong)} of {len(wrong)} pointers wrong; head within {millimetres:.0f} mm, {degrees:.1f}°"
)
