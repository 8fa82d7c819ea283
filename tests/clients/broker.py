"""A real nats-server on loopback, and helpers for clusters of servers that use it."""

import socket

from rig import ROOT, Process, eventually


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Broker(Process):
    def __init__(self, *options, port=None):
        self.port = port or free_port()
        self.url = f"nats://127.0.0.1:{self.port}"
        super().__init__("/usr/sbin/nats-server", "-a", "127.0.0.1", "-p", str(self.port), *options)
        self.logged("Server is ready")


def shared_room(url):
    """The room of deploy/cluster: `left` and the wall on west, and `right` on east."""
    folder = ROOT / "deploy/cluster"
    text = (folder / "room.toml").read_text().replace("nats://broker:4222", url)
    return text.replace('"../', f'"{folder}/../')


def sources_of(client):
    room = client.list_devices()
    return {each.id: each for each in [*room.devices, *room.walls]}


def await_states(client, state, *ids):
    def reached():
        found = sources_of(client)
        return all(name in found and found[name].state == state for name in ids) and found

    return eventually(reached)


class RawNatsClient:
    """A minimal client of the NATS text protocol, independent of blinktrack's own."""

    def __init__(self, broker):
        self.socket = socket.create_connection(("127.0.0.1", broker.port), timeout=40)
        self.file = self.socket.makefile("rb")
        self.socket.sendall(b'CONNECT {"verbose":false}\r\n')

    def publish(self, subject, payload, reply=""):
        self.socket.sendall(
            f"PUB {subject} {reply} {len(payload)}\r\n".encode() + payload + b"\r\n"
        )

    def messages(self, subject):
        self.socket.sendall(f"SUB {subject} 1\r\n".encode())
        for line in self.file:
            if line.startswith(b"PING"):
                self.socket.sendall(b"PONG\r\n")
            if line.startswith(b"MSG"):
                words = line.decode().split()
                yield words[1], self.file.read(int(words[-1]) + 2)[:-2]
