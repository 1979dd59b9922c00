"""`towermpc-openfast`, which takes OpenFAST's own arguments, so that other tools can name it as their executable."""

import signal
import sys

from ..common._errors import InputError, RunError
from ..openfast_models._cases.stand_in import stand_in
from ._commands.terminal import say


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the deck's copies are removed
    try:
        sys.exit(stand_in(sys.argv[1:]))
    except (InputError, RunError) as error:
        say(f"towermpc: {error}")
    except OSError as error:
        say(f"towermpc: {error.filename or 'the system refused'}: {error.strerror or error}")
    except KeyboardInterrupt:
        say("towermpc: interrupted")
    sys.exit(1)


if __name__ == "__main__":
    main()
