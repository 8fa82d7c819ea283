"""`blinktrackd decode` on logs with odd times and deep JSON, and with a distance calibration."""

import json
import math

import pytest

import strokes
from rig import run

pytestmark = pytest.mark.sanitized


def decode(folder, log, config=strokes.CONFIG):
    (folder / "room.toml").write_text(config)
    done = run("blinktrackd", "decode", "--config", folder / "room.toml", log, check=False)
    samples = map(json.loads, done.stdout.splitlines())
    return [sample["pointers"] for sample in samples if "pointers" in sample], done.stderr


@pytest.mark.parametrize("step", [0.5, 3600])
def test_tracking_goes_on_after_a_step_back(tmp_path, step):
    log = strokes.write_log(tmp_path)
    lines = [line.split(" ", 1) for line in log.read_text().splitlines(keepends=True)]
    log.write_text(
        "".join(
            f"{float(time) + 5000 - step * (i > 180):.6f} {rest}"
            for i, (time, rest) in enumerate(lines)
        )
    )
    frames, messages = decode(tmp_path, log)
    assert {pen["stroke"] for frame in frames for pen in frame.get("pointers", [])} == {"1", "2"}
    assert len({frame["header"]["captureTime"] for frame in frames}) == len(lines)
    assert "steps back in time in 1 place" in messages


def test_deep_json_is_refused_with_its_place_and_the_limit(tmp_path):
    (tmp_path / "wire.log").write_text(
        '1.0 left settings {"masks": ' + "[" * 10**6 + "]" * 10**6 + "}"
    )
    assert (
        "wire.log:1: the JSON is nested more than 64 deep"
        in decode(tmp_path, tmp_path / "wire.log")[1]
    )


def test_pointers_have_a_distance_only_with_a_calibration(tmp_path):
    def first_pen(config):
        frames, _ = decode(tmp_path, strokes.write_log(tmp_path), config)
        return next(frame["pointers"][0] for frame in frames if "pointers" in frame)

    assert not {"distance", "touching"} & set(first_pen(strokes.CONFIG))
    # The log's dot is 3 rows of 3.5 pixels. Its diameter lies halfway between these two.
    diameter = 2 * math.sqrt(10.5 / math.pi)
    areas = [math.pi / 4 * (diameter + change) ** 2 for change in (-1, 1)]
    (tmp_path / "distance.csv").write_text(f"distance,area\n0,{areas[0]}\n3,{areas[1]}\n")
    pen = first_pen(
        strokes.CONFIG.replace('"wall" }', '"wall", distance_calibration = "distance.csv" }')
    )
    assert (pen["distance"], pen["touching"]) == (pytest.approx(1.5), False)
