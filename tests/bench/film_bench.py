"""The memory and the time that `blinktrackd decode` takes for a 1080p film, and for ten of it."""

import os
import subprocess
import tempfile
from pathlib import Path

from rig import run

FRAMES = 300


def decode(film):
    """Returns the peak memory in MB, and the processor time in seconds."""
    child = subprocess.Popen(["blinktrackd", "decode", film], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    assert status == 0
    return usage.ru_maxrss / 1024, usage.ru_utime + usage.ru_stime


with tempfile.TemporaryDirectory() as folder:
    short, long = Path(folder, "short.mp4"), Path(folder, "long.mp4")
    pattern = ["-f", "lavfi", "-i", "testsrc2=size=1920x1080:rate=30", "-frames:v", str(FRAMES)]
    run("ffmpeg", *pattern, "-c:v", "libx264", "-preset", "veryfast", short)
    run("ffmpeg", "-stream_loop", "9", "-i", short, "-c", "copy", long)
    peaks = []
    for film, frames in ((short, FRAMES), (long, 10 * FRAMES)):
        megabytes, seconds = decode(film)
        peaks.append(megabytes)
        print(f"{frames} frames: {megabytes:.1f} MB, {1000 * seconds / frames:.1f} ms a frame")
    print(f"long/short memory: {peaks[1] / peaks[0]:.3f} (target: no growth beyond 1.02)")
