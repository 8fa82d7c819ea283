"""Files that a released server wrote still open, and mean the same.

Each folder in released/ has a room's configuration, its state folder and a recording, with the
observed pointers that the same release decoded from it: the frame, the ID, x and y.
"""

import json
import shutil

import pytest

from broker import sources_of
from rig import ROOT, run

pytestmark = [
    pytest.mark.sanitized,
    pytest.mark.parametrize(
        "release", sorted((ROOT / "tests/clients/released").iterdir()), ids=lambda path: path.name
    ),
]


def test_the_saved_settings_and_calibrations_are_in_force(release, serve, connect, tmp_path):
    state = shutil.copytree(release / "state", tmp_path / "state")
    server = serve((release / "room.toml").read_text(), "--state-dir", state)
    assert run("blinktrack", "get", "left", "threshold", env=server.env).stdout == "150\n"
    assert run("blinktrack", "get", "left", "masks", env=server.env).stdout == "[[300,0,354,40]]\n"
    sources = sources_of(connect(server))
    assert (sources["head"].saved, sources["wall"].saved) == (["dip.csv"], ["wall.csv"])
    assert "cannot" not in server.log()
    run("diff", "--recursive", release / "state", state)


def test_the_recording_gives_the_same_pointers(release):
    decoded = run("blinktrackd", "decode", "--config", release / "room.toml", release / "wire.log")
    frames = [json.loads(line).get("pointers", {}) for line in decoded.stdout.splitlines()]
    found = [
        [int(frame["frame"]), pen["id"], pen["x"], pen["y"]]
        for frame in frames
        for pen in frame.get("pointers", [])
        if pen.get("observed")
    ]
    expected = map(json.loads, (release / "pointers.jsonl").read_text().splitlines())
    assert found == [pytest.approx(row, abs=1e-3) for row in expected]
