"""The service that the library of `towermpc library` starts, with the case's root name and DLL_InFile.

Users' decks name copies of that library, so this module's name, its arguments and its messages must stay as they are.
It ends when its standard input closes. On its standard output, a message is a letter, a text and a zero byte.
"""

import contextlib
import gc
import os
import signal
import sys
from functools import partial
from pathlib import Path

from ..bridge._process import child_environment
from ..common._errors import InputError, RunError
from ..common._portable import interrupt_main_thread, when_input_closes
from ..common._printable import printable

_READY, _FAILED, _WARNING = "R", "E", "W"


def _interrupt_once(*_: object) -> None:
    """A batch system's signal and the host's end can come together, and the second must not spoil the record."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt


def main() -> None:
    os.environ.update(child_environment())
    to_the_host = os.dup(1)
    os.dup2(2, 1)  # whatever a library or a user's term prints is no message

    def tell(letter: str, text: str) -> None:
        with contextlib.suppress(OSError):  # the host has gone
            os.write(to_the_host, f"{letter}{printable(text)}\0".encode(errors="replace"))

    def ready(bridge_input: str) -> None:
        gc.freeze()
        gc.enable()
        tell(_READY, bridge_input)

    try:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, _interrupt_once)
        when_input_closes(interrupt_main_thread)
        gc.disable()  # the imports and the deck leave little to collect
        from ..jobs._drop_in.serving import serve

        serve(sys.argv[1], Path(sys.argv[2]), ready, partial(tell, _WARNING))
    except (InputError, RunError, OSError) as error:
        tell(_FAILED, str(error))
    except KeyboardInterrupt:
        pass
    os._exit(0)  # all is closed, and the host need not wait for the interpreter to take itself apart


if __name__ == "__main__":
    main()
