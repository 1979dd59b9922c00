"""The command that measures stability margins."""

from typing import Annotated, Any

import typer

from ...jobs._margins.options import FLAGS
from ...jobs._options import EMPC, BaselineName
from .options import Out, parsed, with_flags
from .runs import ControllerChoice
from .terminal import progress, say, show


@with_flags(*FLAGS)
def margins(
    out: Out,
    deck: Annotated[str | None, typer.Argument(help="A .fst file or a reference turbine. Default: nrel5mw.")] = None,
    wind: Annotated[
        list[float] | None, typer.Option(help="In m/s. Repeatable. Default: five, from 0.7 to 2.1 times rated wind.")
    ] = None,
    controller: ControllerChoice = EMPC,
    baseline: Annotated[BaselineName | None, typer.Option(help="A second controller, to compare with.")] = None,
    confirm: Annotated[float | None, typer.Option(help="A wind at which to measure in OpenFAST too, in m/s.")] = None,
    **flags: Any,
) -> None:
    """Measure the stability margins of each loop, and the tower's damping."""
    from ...analysis._margins.page import margins_page
    from ...analysis._margins.summary import MarginsSummary
    from ...jobs._margins import api

    with progress("Progress") as advance:
        options = parsed(flags) | {"out": out, "progress": advance, "notify": say}
        result = api.margins(deck, wind=wind, controller=controller, baseline=baseline, confirm=confirm, **options)
    summary = MarginsSummary.model_validate(result.summary | {"notices": []})  # they have been said
    show(margins_page(summary), out, headings=True)
