"""The generated reference pages and the npm version match their sources."""

import json
import sys

from rig import ROOT, run


def test_the_reference_pages_are_up_to_date(tmp_path):
    run(sys.executable, ROOT / "tools/reference.py", tmp_path)
    kept, fresh = (
        {page.name: page.read_text() for page in folder.iterdir()}
        for folder in (ROOT / "docs/reference", tmp_path)
    )
    assert kept == fresh, "run ./dev docs"


def test_the_npm_package_has_the_projects_version():
    assert (
        json.loads((ROOT / "package.json").read_text())["version"]
        == (ROOT / "VERSION").read_text().strip()
    )
