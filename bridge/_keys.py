"""CURVE keys, kept in a folder: the server's pair, the clients' pairs, and `admitted/` with the keys let in."""

import os
from pathlib import Path

from zmq import auth

from ..common._errors import InputError


def create_keys(folder: Path, client: str) -> None:
    """Makes the server's pair if there is none, and a new client's, which it admits."""
    if not client.replace("-", "_").isidentifier() or client == "server":
        raise InputError(f"{client!r} cannot name a client: use letters, digits, - and _, and not 'server'")
    if (folder / f"{client}.key_secret").exists():
        raise InputError(f"{folder} already has keys for {client}: choose another name")
    mask = os.umask(0o077)
    try:
        (folder / "admitted").mkdir(parents=True, exist_ok=True)
        if not (folder / "server.key_secret").exists():
            auth.create_certificates(folder, "server")
        public, _ = auth.create_certificates(folder, client)
        Path(public).replace(folder / "admitted" / f"{client}.key")
    finally:
        os.umask(mask)


def load_pair(path: Path) -> tuple[bytes, bytes]:
    """The public key in a certificate, and its secret key or nothing."""
    try:
        public, secret = auth.load_certificate(path)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: no key can be read ({error}); `towermpc keys` makes them") from None
    return public, secret or b""


def client_entries(folder: Path, client: str) -> dict[str, str]:
    """What the bridge's input file needs in order to connect as this client."""
    public, secret = load_pair(folder / f"{client}.key_secret")
    server = load_pair(folder / "server.key")[0]
    return {"server_key": server.decode(), "public_key": public.decode(), "secret_key": secret.decode()}
