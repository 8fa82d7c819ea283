"""`blinktrackd decode` on video files."""

import json
import os
import shutil
import socket

import pytest

from films import HEIGHT, LIT_FROM, WIDTH, dot_position, make_film
from rig import BUILD, run

pytestmark = pytest.mark.sanitized

H264 = ["-pix_fmt", "yuv420p", "-crf", "15"]


def decode(film, *options, check=True):
    done = run("blinktrackd", "decode", *options, film, check=check)
    samples = map(json.loads, done.stdout.splitlines())
    return [sample["pointers"] for sample in samples if "pointers" in sample], done


def observed(frames):
    """The one pen of each frame that has one."""
    return {
        int(frame.get("frame", 0)): pointer
        for frame in frames
        for pointer in frame.get("pointers", [])
        if pointer.get("observed")
    }


def expect_the_dot(frames, transform=lambda x, y: (x, y), lit=range(LIT_FROM, 60)):
    pens = observed(frames)
    assert list(pens) == list(lit)
    for frame, pen in pens.items():
        x, y = dot_position(frame)
        assert (pen["x"], pen["y"]) == pytest.approx(transform(x / WIDTH, y / HEIGHT), abs=0.01)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("h264.mp4", H264),
        ("hevc.mov", [*H264, "-c:v", "libx265", "-pix_fmt", "yuv420p10le", "-preset", "ultrafast"]),
        ("444.mkv", [*H264, "-pix_fmt", "yuv444p"]),
        ("mjpeg.avi", ["-c:v", "mjpeg", "-pix_fmt", "yuvj422p", "-q:v", "3"]),
        ("rgb.avi", ["-c:v", "rawvideo", "-pix_fmt", "bgr24"]),
        ("no extension", ["-c:v", "libvpx", "-b:v", "2M", "-f", "ivf"]),
        ("it's: 100% a film", [*H264, "-f", "mp4"]),
    ],
)
def test_a_film_gives_its_dot_and_its_colour(tmp_path, name, options):
    config = tmp_path / "room.toml"
    config.write_text("""
        device = [{ id = "cam", type = "grasshopper", settings = { subtract_background = true } }]
        wall = [{ id = "wall", schedule = "colour", colours = ["green", "red"] }]""")
    frames, done = decode(make_film(tmp_path / name, *options), "--config", config)
    expect_the_dot(frames)
    assert {pen["id"] for pen in observed(frames).values()} == {2}
    assert done.stderr == ""


@pytest.mark.parametrize(
    ("matrix", "transform"),
    [
        ((0, 1, -1, 0), lambda x, y: (1 - y, x)),
        ((-1, 0, 0, -1), lambda x, y: (1 - x, 1 - y)),
        ((0, -1, 1, 0), lambda x, y: (y, 1 - x)),
        ((-1, 0, 0, 1), lambda x, y: (1 - x, y)),
    ],
)
def test_a_phones_film_is_rotated_as_its_track_header_says(tmp_path, matrix, transform):
    film = make_film(tmp_path / "phone.mp4", *H264)
    content = bytearray(film.read_bytes())
    # ISO 14496-12: a pixel (x, y) is shown at (a x + c y, b x + d y).
    start = content.rindex(b"tkhd") + 44
    for offset, value in zip((0, 4, 12, 16), matrix, strict=True):
        content[start + offset : start + offset + 4] = (value << 16).to_bytes(4, "big", signed=True)
    film.write_bytes(content)
    expect_the_dot(decode(film)[0], transform)


def test_a_film_with_a_variable_rate_keeps_its_own_times(tmp_path):
    slowing = ["-vf", "setpts='if(lt(N,30),N,2*N-30)'", "-vsync", "passthrough"]
    frames, _ = decode(make_film(tmp_path / "film.mkv", *H264, *slowing))
    expect_the_dot(frames)
    times = [frames[number]["header"]["captureTime"] for number in (0, 30, 45)]
    assert times == [f"1970-01-01T00:00:0{second}Z" for second in range(3)]


@pytest.mark.parametrize(
    ("name", "options"),
    [("a.mp4", ["-movflags", "faststart"]), ("a.mkv", []), ("a.avi", ["-c:v", "mjpeg"])],
)
def test_a_film_that_is_cut_off_gives_what_is_left_and_says_so(tmp_path, name, options):
    film = make_film(tmp_path / name, "-g", "1", "-q:v", "3", *options)
    os.truncate(film, film.stat().st_size * 6 // 10)
    frames, done = decode(film)
    assert len(observed(frames)) > 10
    assert "is cut off" in done.stderr


def test_a_film_goes_on_after_damage_in_its_middle(tmp_path):
    film = make_film(tmp_path / "film.mp4", *H264, "-g", "5")
    content = bytearray(film.read_bytes())
    middle = len(content) // 2
    content[middle : middle + 300] = b"\x55" * 300
    film.write_bytes(content)
    frames, done = decode(film)
    assert "is damaged" in done.stderr
    assert list(observed(frames).values())[-1]["x"] == pytest.approx(
        dot_position(59)[0] / WIDTH, abs=0.01
    )


def test_an_unusable_file_is_refused_with_the_cause(tmp_path):
    no_index = make_film(tmp_path / "cut.mp4", *H264)
    os.truncate(no_index, no_index.stat().st_size // 2)
    (tmp_path / "empty.mp4").touch()
    os.mkfifo(tmp_path / "pipe.mp4")
    run(*["ffmpeg", "-f", "lavfi", "-i", "sine=duration=1"], tmp_path / "sound.mp4")
    run(
        *["ffmpeg", "-f", "lavfi", "-i", "color=size=8200x16", "-frames:v", "1"],
        tmp_path / "wide.mkv",
    )
    for name, cause in {
        "cut.mp4": "cut off before its index",
        "empty.mp4": "is not a film",
        "pipe.mp4": "not a plain file",
        "missing.mp4": "there is no file",
        "sound.mp4": "has no video",
        "wide.mkv": "a side may have 8192",
    }.items():
        _, done = decode(tmp_path / name, check=False)
        assert (done.returncode, cause in done.stderr) == (1, True), done.stderr
    assert "it has 5" in decode(no_index, "--demo", check=False)[1].stderr


def test_no_playlist_opens_another_file_or_host(tmp_path):
    make_film(tmp_path / "other.ts", *H264)
    with socket.create_server(("127.0.0.1", 0)) as host:
        url = f"http://127.0.0.1:{host.getsockname()[1]}/other.ts"
        hls = "#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\n{}\n#EXT-X-ENDLIST\n"
        for text in ("ffconcat version 1.0\nfile other.ts\n", *map(hls.format, ("other.ts", url))):
            for name in ("list.mp4", "list.m3u8"):
                (tmp_path / name).write_text(text)
                frames, done = decode(tmp_path / name, check=False)
                assert done.returncode != 0
                assert frames == []
        host.setblocking(False)
        with pytest.raises(BlockingIOError):
            host.accept()


def test_without_the_module_the_error_names_the_package(tmp_path):
    (tmp_path / "bin").mkdir()
    program = shutil.copy(BUILD / "bin/blinktrackd", tmp_path / "bin")
    film = make_film(tmp_path / "film.mp4", frames=1)
    for words in (["decode", film], ["check", "--camera", film]):
        assert "Install the package blinktrack" in run(program, *words, check=False).stderr
    assert "libav" not in run("ldd", program).stdout
