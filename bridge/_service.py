"""The service's socket."""

import contextlib
import ipaddress
import socket as sockets
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Protocol, Self

import zmq
from threadpoolctl import threadpool_limits
from zmq.auth.thread import ThreadAuthenticator

from ..common._errors import InputError
from ._keys import load_pair
from ._wire import MAX_MESSAGE_BYTES

DEFAULT_ENDPOINT = "tcp://127.0.0.1:5599"


def is_local(endpoint: str) -> bool:
    """Whether only this machine can reach the endpoint."""
    scheme, _, address = endpoint.partition("://")
    if scheme not in ("tcp", "ipc"):
        raise InputError(f"{endpoint!r} is not an endpoint such as {DEFAULT_ENDPOINT} or ipc:///path")
    host = address.rpartition(":")[0].strip("[]")
    try:
        return scheme == "ipc" or host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _refuse_taken_path(endpoint: str) -> None:
    """libzmq deletes whatever has the path of an ipc:// endpoint, and would take another service's new clients."""
    scheme, _, address = endpoint.partition("://")
    path = Path(address)
    if scheme != "ipc" or not hasattr(sockets, "AF_UNIX") or not path.exists():
        return
    if not path.is_socket():
        raise InputError(f"cannot serve at {endpoint}: that path is a file or a folder; choose another")
    with sockets.socket(sockets.AF_UNIX) as probe, contextlib.suppress(ConnectionRefusedError):  # left by a dead one
        probe.setblocking(False)
        with contextlib.suppress(BlockingIOError):  # a listener whose queue is full
            probe.connect(address)
        raise InputError(f"cannot serve at {endpoint}: another service listens there; stop it, or choose another path")


class Answerer(Protocol):
    """`Sessions`, or whatever else answers a bridge."""

    def answer(self, peer: bytes, message: bytes) -> bytes: ...
    def catch_up(self) -> None: ...
    def close(self) -> None: ...


class Service:
    """Binds at once. With `keys`, traffic is encrypted and only admitted clients get in."""

    def __init__(self, sessions: Answerer, endpoint: str = DEFAULT_ENDPOINT, keys: Path | None = None) -> None:
        endpoint = endpoint.replace("//localhost:", "//127.0.0.1:")  # libzmq binds to addresses, not names
        if not is_local(endpoint) and keys is None:
            raise InputError(f"{endpoint} is beyond loopback, which needs CURVE keys: see `towermpc keys` and --keys")
        if keys and not list((keys / "admitted").glob("*.key")):
            raise InputError(f"{keys / 'admitted'} lists no client's key: `towermpc keys` adds one")
        _refuse_taken_path(endpoint)
        pair = load_pair(keys / "server.key_secret") if keys else None
        self._sessions, self._context, self._guard = sessions, zmq.Context(), None
        self._socket = socket = self._context.socket(zmq.ROUTER)
        socket.linger, socket.rcvtimeo, socket.maxmsgsize, socket.ipv6 = 200, 100, MAX_MESSAGE_BYTES, "[" in endpoint
        try:
            if keys and pair:
                self._guard = ThreadAuthenticator(self._context)
                self._guard.start()
                self._guard.configure_curve(location=keys / "admitted")
                socket.curve_publickey, socket.curve_secretkey = pair
                socket.curve_server = True
            socket.bind(endpoint)
        except zmq.ZMQError as error:
            self.close()
            raise InputError(f"cannot serve at {endpoint}: {error.strerror}") from None
        self.endpoint: str = socket.getsockopt_string(zmq.LAST_ENDPOINT)

    def serve(self, stop: threading.Event) -> None:
        """Answers until `stop` is set."""
        socket, answer = self._socket, self._sessions.answer
        with threadpool_limits(1):  # the matrices are too small for threads to pay
            while not stop.is_set():
                try:
                    peer = socket.recv()
                except zmq.Again:
                    continue
                frame = socket.recv(copy=False)
                message = frame.bytes
                while frame.more:  # a message in several parts is malformed
                    frame, message = socket.recv(copy=False), b""
                socket.send(peer, zmq.SNDMORE)
                socket.send(answer(peer, message))
                self._sessions.catch_up()

    @contextlib.contextmanager
    def in_background(self) -> Iterator[str]:
        """Serves from another thread until the block ends. Yields the endpoint."""
        stop = threading.Event()
        thread = threading.Thread(target=self.serve, args=(stop,), daemon=True)
        thread.start()
        try:
            yield self.endpoint
        finally:
            stop.set()
            thread.join()

    def close(self) -> None:
        self._sessions.close()
        self._socket.close()
        if self._guard:
            self._guard.stop()
        self._context.term()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
