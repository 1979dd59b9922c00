"""The commands that plug the controller into a user's own runs."""

import json
import signal
from pathlib import Path
from typing import Annotated, Any

import typer

from ...common._printable import printable
from .options import Deck, Keys, changes_from, with_flags
from .terminal import say

_ENDPOINT = "tcp://127.0.0.1:5599"


@with_flags("config", "preset", "gauges", "lidar", "protect", "power")
def serve(
    bind: Annotated[str, typer.Option(help="Where to listen. Beyond loopback it needs --keys.")] = _ENDPOINT,
    keys: Keys = None,
    trace: Annotated[Path | None, typer.Option(help="A folder in which to keep each run's trace, as CSV.")] = None,
    **flags: Any,
) -> None:
    """Run the controller as a service, for any number of your own runs, until Ctrl-C."""
    import threading

    from ...bridge._log import RunLog
    from ...bridge._service import Service
    from ...bridge._sessions import Sessions
    from ...controller._settings.plausible import settings_notices
    from ...jobs._single.parsing import settings_from
    from ...openfast_models._turbine.derive import offline_turbine

    gauges = flags.pop("gauges")
    settings = settings_from(**flags)
    turbine = offline_turbine(settings.turbine)

    def tell(message: str) -> None:
        """With the turbine's name, since a farm's services may share one terminal."""
        say(f"{turbine.name}: {message}")

    for notice in settings_notices(settings):
        tell(notice)
    log = RunLog(trace, lambda summary: print(json.dumps({"turbine": turbine.name} | summary), flush=True), tell)
    sessions = Sessions(turbine, settings, gauges, log.add, log.end, notify=tell)
    stop = threading.Event()
    with Service(sessions, bind, keys) as service:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: stop.set())
        say(f"Serving {turbine.name} at {service.endpoint}")
        service.serve(stop)


@with_flags("openfast")
def openfast(
    deck: Annotated[Path, typer.Argument(help="A .fst file whose ServoDyn names the bridge.")], **flags: Any
) -> None:
    """Run your deck as `openfast` does, and feed measured gauges to its service."""
    from ...openfast_models._cases.stand_in import stand_in

    raise typer.Exit(stand_in([str(deck)], flags["openfast"]))


@with_flags("config", "lidar", "changes", "force", "rated_power", "rated_speed", "power")
def init(
    deck: Deck,
    out: Annotated[Path, typer.Option(help="Folder for the files.")] = Path("towermpc-setup"),
    endpoint: Annotated[str, typer.Option(help="Where the bridge will find the service.")] = _ENDPOINT,
    keys: Keys = None,
    client: Annotated[str, typer.Option(help="Whose keys the bridge uses.")] = "client",
    **flags: Any,
) -> None:
    """Write the files that plug the bridge into your own OpenFAST runs."""
    from ...bridge._keys import client_entries
    from ...jobs._single.job import Job
    from ...jobs._single.parsing import settings_from
    from .init import initialise

    changes, force = changes_from(flags.pop("changes")), flags.pop("force")
    job = Job(plant="openfast", deck=deck, changes=changes, settings=settings_from(**flags))
    print(printable(initialise(job, out, endpoint, client_entries(keys, client) if keys else None, force, say)))


def library() -> None:
    """Print the path of the DISCON library that takes the place of ROSCO's.

    Set ServoDyn's DLL_FileName to it, and leave DLL_InFile at your ROSCO file. Plain `openfast` then runs the eMPC.
    """
    from ...bridge._library import drop_in_library

    print(drop_in_library())


def keys(folder: Path, client: Annotated[str, typer.Option(help="The client's name.")] = "client") -> None:
    """Make CURVE keys for a service beyond loopback, and admit one more client."""
    from ...bridge._keys import create_keys

    create_keys(folder, client)
    say(f"Admitted {client}. Its machine needs {folder / f'{client}.key_secret'} and {folder / 'server.key'}.")
