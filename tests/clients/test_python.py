"""What is the Python library's alone."""

import sys

import pytest

import blinktrack
from rig import run


def test_one_import_gives_the_asyncio_client_too():
    done = run(sys.executable, "-c", "import blinktrack; print(blinktrack.aio.Client.__name__)")
    assert done.stdout == "Client\n"


def test_a_list_of_sources_is_explained(serve):
    with blinktrack.Client(serve().address) as client, pytest.raises(TypeError, match="string"):
        client.poses(["dk2"])
