"""Fixtures that start programs, servers, brokers and clients, and end them with the test."""

import contextlib

import pytest

import blinktrack
from broker import Broker
from rig import ROOM, Process, Server


@pytest.fixture
def stack():
    with contextlib.ExitStack() as stack:
        yield stack


@pytest.fixture
def start(stack):
    """Starts a program that ends with the test."""
    return lambda *words, **options: stack.enter_context(Process(*words, **options))


@pytest.fixture
def serve(stack, tmp_path_factory):
    """Starts the built server, which must stop cleanly."""

    def serve(config=ROOM, *options, env=None):
        return stack.enter_context(
            Server(tmp_path_factory.mktemp("server"), config, *options, env=env)
        )

    return serve


@pytest.fixture
def broker(stack):
    return stack.enter_context(Broker())


@pytest.fixture
def connect(stack):
    return lambda server, **options: stack.enter_context(
        blinktrack.Client(server.address, **options)
    )
