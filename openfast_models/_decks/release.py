"""Which release of OpenFAST is installed, and which one a deck was written for."""

import re
from pathlib import Path
from typing import NamedTuple

from ...common._errors import InputError
from .._programs import programs
from .editing import is_own
from .inputs import InputFile

Release = tuple[int, int]
NEWEST: Release = (5, 0)
_RELEASE = re.compile(r"v?(\d+)\.(\d+)")
# The .fst keyword that each series of releases introduced, newest first, and the release of conda-forge that reads it.
_MARKS = (("NRotors", "5", "5.0.0"), ("CompSeaSt", "4", "4.1.2"), ("MHK", "3.1 to 3.5", ""))


class Installed(NamedTuple):
    path: Path
    version: str
    """As the program prints it, with its precision."""

    @property
    def release(self) -> Release:
        """A build from a commit prints no number, and is taken for the newest."""
        found = _RELEASE.match(self.version)
        return (int(found.group(1)), int(found.group(2))) if found else NEWEST

    @property
    def is_known(self) -> bool:
        """Whether towermpc knows every keyword of this release."""
        return bool(_RELEASE.match(self.version)) and self.release <= NEWEST


def find_openfast(given: Path | None = None) -> Installed:
    path = programs.find_program("openfast", given)
    return Installed(path, programs.version(path))


def openfast_if_any() -> Installed | None:
    try:
        return find_openfast()
    except InputError:
        return None


def own_release(main: InputFile, installed: Installed) -> str:
    """The remedy for what cannot be migrated from a deck's release to the installed one."""
    series, package = next(((s, p) for key, s, p in _MARKS if is_own(main, key)), ("3.0 or older", ""))
    versions = f"The deck is for OpenFAST {series}, and {installed.version} is installed"
    if not package:
        return f"{versions}. Bring the deck to that version by OpenFAST's list of changes to its input files"
    command = f"conda create -n openfast-{package} -c conda-forge openfast={package}"
    return f"{versions}. Get the deck's own with `{command}`, and name it with --openfast"
