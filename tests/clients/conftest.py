"""Fixtures that start programs, servers, brokers and clients, and end them with the test."""

import contextlib
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

import blinktrack
from broker import Broker
from rig import ROOM, Process, Server

CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
expect.set_options(timeout=40_000)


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


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=CHROMIUM_FLAGS
        )


@pytest.fixture
def visit(browser):
    """Opens tabs, none of which may raise an error or ask another host for anything."""
    context, faults = browser.new_context(), []

    def visit(server, place=""):
        page, origin = context.new_page(), server.http()
        page.on("pageerror", faults.append)
        page.on(
            "request", lambda request: request.url.startswith(origin) or faults.append(request.url)
        )
        page.goto(f"{origin}/#{place}")
        return page

    yield visit
    context.close()
    assert not faults
