"""Drives the Python client library for test_libraries.py. Every probe takes the same commands."""

import os
import sys
import time

import blinktrack


def options():
    return {name: os.environ.get(f"PROBE_{name.upper()}") for name in ("ca", "certificate", "key")}


def describe(pose):
    if pose is None:
        return "none"
    age_ms = time.time() * 1e3 - pose.header.capture_time.ToMicroseconds() / 1e3
    return f"{pose.header.sequence} {age_ms}"


def main(client, command, source):
    if command == "samples":
        for stream in (client.pointers(source), client.blobs(), client.leds(), client.poses()):
            print(next(iter(stream)).header.source)
        for frame in client.pointers(source):
            print(frame.header.sequence)
    if command == "projection":
        rows = blinktrack.off_axis_projection((0.3, -0.2, 1.5), (2, 1), 0.5, 10)
        print(*(row[column] for column in range(4) for row in rows))
    if command == "events":
        for event in client.pointer_events(source):
            print(event.kind, event.pointer.stroke)
    if command == "settings":
        print(client.set(source, frame_rate=60, ir_ring=True, masks=[[1, 2, 3, 4]])["frame_rate"])
        print(client.settings(source)["masks"][0][3])
        print(client.set(source, frame_rate=None)["frame_rate"])
        client.set(source, threshold=999)
    if command == "clock":
        print(1000 * client.clock_offset())
    if command == "latest":
        with client.poses(source).latest() as head:
            for _ in sys.stdin:
                print(describe(head.get()))


if __name__ == "__main__":
    try:
        with blinktrack.Client(**options()) as client:
            main(client, *sys.argv[1:])
    except blinktrack.Error as error:
        print("error", error.code.value[0], error)
