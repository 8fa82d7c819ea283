"""The memory and the processor time that `blinktrackd decode` takes for 1080p films."""

import os
import statistics
import subprocess
import tempfile
from pathlib import Path

from rig import run

FRAMES = 300
ROUNDS = 5
# A drawn picture is nearly free to decompress. Noise makes a frame as large as a real camera's.
MJPEG_SCENES = {
    "drawn": "testsrc2=size=1920x1080:rate=60",
    "noisy": "testsrc2=size=1920x1080:rate=60,eq=contrast=0.6,noise=alls=5:allf=t",
}


def cost(*command):
    """Returns the peak memory in MB, and the processor time in seconds."""
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stdin=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    assert status == 0
    return usage.ru_maxrss / 1024, usage.ru_utime + usage.ru_stime


def memory_of_long_films(folder):
    short, long = Path(folder, "short.mp4"), Path(folder, "long.mp4")
    pattern = ["-f", "lavfi", "-i", "testsrc2=size=1920x1080:rate=30", "-frames:v", str(FRAMES)]
    run("ffmpeg", *pattern, "-c:v", "libx264", "-preset", "veryfast", short)
    run("ffmpeg", "-stream_loop", "9", "-i", short, "-c", "copy", long)
    peaks = []
    for film, frames in ((short, FRAMES), (long, 10 * FRAMES)):
        megabytes, seconds = cost("blinktrackd", "decode", film)
        peaks.append(megabytes)
        print(f"{frames} frames: {megabytes:.1f} MB, {1000 * seconds / frames:.1f} ms a frame")
    print(f"long/short memory: {peaks[1] / peaks[0]:.3f} (target: no growth beyond 1.02)")


def time_against_ffmpeg(folder, name, scene):
    short, film = Path(folder, f"{name}-short.avi"), Path(folder, f"{name}.avi")
    encoding = ["-c:v", "mjpeg", "-pix_fmt", "yuvj422p", "-q:v", "4"]
    run("ffmpeg", "-f", "lavfi", "-i", scene, "-frames:v", str(FRAMES), *encoding, short)
    run("ffmpeg", "-stream_loop", "1", "-i", short, "-c", "copy", film)
    commands = (
        ("blinktrackd", "decode", film),
        ("ffmpeg", "-v", "error", "-threads", "1", "-i", film, "-f", "null", "-"),
    )
    rounds = [[cost(*command)[1] for command in commands] for _ in range(ROUNDS)]
    ours, theirs = (500 * statistics.median(each) / FRAMES for each in zip(*rounds, strict=True))
    print(
        f"MJPEG at 60 Hz, {name}, {short.stat().st_size / FRAMES / 1000:.0f} KB a frame: "
        f"decode {ours:.2f} ms, FFmpeg {theirs:.2f} ms, ratio {ours / theirs:.2f} (target 1.5)"
    )


with tempfile.TemporaryDirectory() as folder:
    for name, scene in MJPEG_SCENES.items():
        time_against_ffmpeg(folder, name, scene)
    memory_of_long_films(folder)
