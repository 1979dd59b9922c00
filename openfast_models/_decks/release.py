"""Which release of OpenFAST is installed, and which one a deck was written for."""

import re
from pathlib import Path
from typing import NamedTuple

from ...common._errors import InputError
from .._programs import programs
from .inputs import InputFile

Release = tuple[int, int]
NEWEST: Release = (5, 0)
# The .fst keyword that each series of releases introduced, newest first, and a release that reads that series.
_MARKS = (("NRotors", "5", "5.0.0"), ("CompSeaSt", "4", "4.1.2"), ("MHK", "3.1 to 3.5", "3.5"))


class Installed(NamedTuple):
    path: Path
    version: str
    """As the program prints it, with its precision."""

    @property
    def release(self) -> Release:
        """A build from a commit prints no number, and is taken for the newest."""
        found = re.match(r"v?(\d+)\.(\d+)", self.version)
        return (int(found.group(1)), int(found.group(2))) if found else NEWEST


def find_openfast(given: Path | None = None) -> Installed:
    path = programs.find_program("openfast", given)
    return Installed(path, programs.version(path))


def openfast_if_any() -> Installed | None:
    try:
        return find_openfast()
    except InputError:
        return None


def own_release(main: InputFile, installed: Installed) -> str:
    """The remedy for what cannot be carried from a deck's release to the installed one."""
    series, package = next(((s, p) for key, s, p in _MARKS if key in main), ("3.0 or older", "3.0"))
    return (
        f"The deck is for OpenFAST {series}, and {installed.version} is installed. Get the deck's own with "
        f"`conda create -n openfast-{package} -c conda-forge openfast={package}`, and name it with --openfast"
    )
