"""The commands that run a plant. Each hands its flags to the Python function of its name."""

import contextlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from ...bridge._process import early_service
from ...jobs._options import EMPC, BaselineName, ControllerName
from .options import RUN, Deck, Out, parsed, with_flags
from .terminal import progress, say, show

ControllerChoice = Annotated[ControllerName, typer.Option(help="Ours, ROSCO, or the deck's own.")]


@contextlib.contextmanager
def _on_the_terminal(out: Path, flags: Mapping[str, Any], needs_service: bool = False) -> Iterator[Any]:
    """Yields the function's options, and then shows the result. The service starts while the deck is prepared."""
    options = parsed(flags)
    with early_service() if needs_service else contextlib.nullcontext(), progress("Progress") as advance:
        yield options | {"out": out, "progress": advance, "notify": say}
    from ...analysis._reports.overview import overview, stored_comparison

    show(overview(stored_comparison(out)), out)


@with_flags(*RUN, but=("changes", "openfast", "turbines"), wind="staircase", gauges="measured")
def simulate(
    out: Out,
    deck: Annotated[str | None, typer.Option(help="Take the turbine from this deck.")] = None,
    controller: ControllerChoice = EMPC,
    known_wind: Annotated[bool, typer.Option("--known-wind", help="Tell the controller the wind.")] = False,
    bridge: Annotated[bool, typer.Option("--bridge", help="Go through the DISCON library and the service.")] = False,
    **flags: Any,
) -> None:
    """Run the built-in reduced plant."""
    with _on_the_terminal(out, flags) as options:
        from ...jobs._run import api

        api.simulate(deck=deck, controller=controller, known_wind=known_wind, bridge=bridge, **options)


@with_flags(*RUN)
def run(deck: Deck, out: Out, controller: ControllerChoice = EMPC, **flags: Any) -> None:
    """Run a deck in OpenFAST, or a farm in FAST.Farm."""
    with _on_the_terminal(out, flags, needs_service=controller == EMPC) as options:
        from ...jobs._run import api

        api.run(deck, controller=controller, **options)


@with_flags(*RUN)
def compare(
    deck: Deck,
    out: Out,
    baseline: Annotated[
        BaselineName | None, typer.Option(help="Default: the deck's own controller if it can run, and otherwise rosco.")
    ] = None,
    **flags: Any,
) -> None:
    """Run a deck or a farm under the eMPC and a baseline, and compare them."""
    with _on_the_terminal(out, flags) as options:
        from ...jobs._run import api

        api.compare(deck, baseline=baseline, **options)
