"""The keywords that a user sets for a run, and the files that each belongs to."""

from collections.abc import Mapping, Sequence

from ...common._errors import InputError, suggestion
from ...common._text import has_decimal_comma, list_items
from .inputs import InputFile, normal_key

MAIN, ROSCO = "OpenFAST", "ROSCO"
_ENVIRONMENT = "AirDens KinVisc SpdSound Patm Pvap WtrDens WtrDpth MSL2SWL Gravity"
_OUTPUT = "Echo SumPrint OutFile OutSwtch OutAll OutFmt OutSFmt TabDelim TStart DT_Out BldNd_BladesOut BldNd_BlOutNd"
_SHARED = f"DT RhoInf VS_RtTq {_ENVIRONMENT} {_OUTPUT}".lower().split()
"""The keywords that mean the same in every module that has them."""
_NOT_ROSCOS = f"{_OUTPUT} DLL_FileName DLL_InFile DLL_ProcName".lower().split()
"""ROSCO has some of these, for its own log and for a further library. Alone, each means OpenFAST's."""

Modules = Sequence[tuple[str, InputFile]]
"""Files, each with its module's name."""


def plain_key(name: str) -> str:
    """Of `HydroDyn.PtfmRefzt`, the keyword alone."""
    return normal_key(name.rpartition(".")[2])


def _owners(name: str, modules: Modules) -> Modules:
    wanted, key = name.rpartition(".")[0].lower(), plain_key(name)
    return [
        (module, file)
        for module, file in modules
        if key in file and (wanted == module.lower() if wanted else module != ROSCO or key not in _NOT_ROSCOS)
    ]


class Changes:
    """Each is made once in every file that has its keyword, or in those of one module as `Module.keyword`."""

    def __init__(self, values: Mapping[str, str], notices: list[str]) -> None:
        self._values = values
        self._notices = notices
        self._made: dict[str, list[InputFile]] = {name: [] for name in values}

    def make(self, modules: Modules) -> None:
        for name, value in self._values.items():
            key, made = plain_key(name), self._made[name]
            for _, file in _owners(name, modules):
                # A module's "default" is the value of the .fst file, which comes first.
                if file in made or (made and key in _SHARED and file.is_default(key)):
                    continue
                if has_decimal_comma(str(value)) and len(list(list_items(file.text(key)))) == 1:
                    self._notices.append(f"{name} is set to {value}, which is two values; a decimal needs a point")
                file.set(key, value)
                made.append(file)

    def check(self, modules: Modules) -> None:
        """Refuses a keyword that no file has, or that means different things in two."""
        deck = modules[0][1].path
        for name in self._values:
            owners = list(dict.fromkeys(module for module, _ in _owners(name, modules)))
            if len(owners) > 1 and plain_key(name) not in _SHARED:
                ways = (f"--set {owner}.{name}=..." for owner in owners)
                problem = f"{name} means different things in {' and '.join(owners)}"
                raise InputError(f"{deck}: {problem}. Say which, as {' or '.join(ways)}")
            if not self._made[name]:
                keys = [(module.lower(), key) for module, file in modules for key in file.entries]
                known = [f"{module}.{key}" if "." in name else key for module, key in keys]
                raise InputError(f"{deck}: the deck has no keyword {name}. {suggestion(name, known)[:200]}")
