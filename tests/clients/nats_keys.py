"""A NATS operator, account and user, as `nsc` would make them."""

import base64
import binascii
import json
import os

from rig import run

PREFIXES = {"operator": 14 << 3, "account": 0, "user": 20 << 3}
SEED_PREFIX = 18 << 3
ED25519_DER_HEADER = bytes.fromhex("302e020100300506032b657004220420")
UNLIMITED = {"subs": -1, "data": -1, "payload": -1}


def nkey(data):
    checked = data + binascii.crc_hqx(data, 0).to_bytes(2, "little")
    return base64.b32encode(checked).decode().rstrip("=")


def base64url(data):
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


class Key:
    def __init__(self, folder, kind):
        self.kind, self.file, seed, prefix = kind, folder / kind, os.urandom(32), PREFIXES[kind]
        self.file.write_bytes(ED25519_DER_HEADER + seed)
        public = self.openssl("pkey -inform DER -pubout -outform DER -in", self.file)[-32:]
        self.public = nkey(bytes([prefix]) + public)
        self.seed = nkey(bytes([SEED_PREFIX | prefix >> 5, (prefix & 31) << 3]) + seed)

    def openssl(self, command, *words):
        out = self.file.with_suffix(".out")
        run("openssl", *command.split(), *words, "-out", out)
        return out.read_bytes()

    def issue_jwt(self, other, **rights):
        nats = {"type": other.kind, "version": 2, **rights}
        claims = {"iss": self.public, "sub": other.public, "nats": nats}
        parts = [{"typ": "JWT", "alg": "ed25519-nkey"}, claims]
        text = self.file.with_suffix(".txt")
        text.write_text(".".join(base64url(json.dumps(part).encode()) for part in parts))
        signature = self.openssl("pkeyutl -sign -rawin -keyform DER -inkey", self.file, "-in", text)
        return f"{text.read_text()}.{base64url(signature)}"


def make_credentials(folder):
    """Returns a broker's configuration file, and the text of a .creds file that it accepts."""
    operator, account, user = (Key(folder, kind) for kind in PREFIXES)
    member = operator.issue_jwt(account, limits=UNLIMITED | {"conn": -1})
    (folder / "broker.conf").write_text(f"""
      operator: "{operator.issue_jwt(operator)}"
      resolver: MEMORY
      resolver_preload: {{ {account.public}: "{member}" }}
    """)
    blocks = {"NATS USER JWT": account.issue_jwt(user, **UNLIMITED), "USER NKEY SEED": user.seed}
    return folder / "broker.conf", "".join(
        f"-----BEGIN {name}-----\n{text}\n------END {name}------\n" for name, text in blocks.items()
    )
