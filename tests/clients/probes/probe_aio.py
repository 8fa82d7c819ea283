"""Drives the asyncio client library for test_libraries.py. See probe.py."""

import asyncio
import sys

from probe import describe, options

import blinktrack.aio


async def probe(client, command, source):
    if command == "samples":
        for stream in (client.pointers(source), client.blobs(), client.leds(), client.poses()):
            print((await anext(aiter(stream))).header.source)
        async for frame in client.pointers(source):
            print(frame.header.sequence)
    if command == "events":
        async for event in client.pointer_events(source):
            print(event.kind, event.pointer.stroke)
    if command == "settings":
        applied = await client.set(source, frame_rate=60, ir_ring=True, masks=[[1, 2, 3, 4]])
        print(applied["frame_rate"])
        print((await client.settings(source))["masks"][0][3])
        print((await client.set(source, frame_rate=None))["frame_rate"])
        await client.set(source, threshold=999)
    if command == "clock":
        print(1000 * await client.clock_offset())
    if command == "latest":
        async with client.poses(source).latest() as head:
            for _ in sys.stdin:  # This blocks the event loop, as a careless program would.
                print(describe(await head.get()))


async def main():
    try:
        async with blinktrack.aio.Client(**options()) as client:
            await probe(client, *sys.argv[1:])
    except blinktrack.Error as error:
        print("error", error.code.value[0], error)


asyncio.run(main())
