"""Migrates the names of output channels. Most modules stop OpenFAST at a name that they do not know."""

import re
from collections.abc import Callable

from .files import DeckFiles
from .inputs import InputFile, quoted
from .release import Release

_GONE = ""
_Renaming = tuple[Release, str, str]
"""The release that changed a name, its pattern, and the new name."""
# From the lists of valid names in each module's source, v2.0.0 to v5.0.0.
_AERODYN: list[_Renaming] = [
    ((3, 5), r"(RtAero|B\dAero|B\dFld)([FM][xyz])g", r"\1\2i"),
    ((3, 5), r"(C[ldm])_Static", r"\1_qs"),
]
_SERVODYN: list[_Renaming] = [((3, 0), r"[NT]TMD_[XY]QD?", _GONE)]
_BEAMDYN: list[_Renaming] = [((5, 0), r"PAngInp|PAngAct|PRatAct|PAccAct", _GONE)]
_HYDRODYN: list[_Renaming] = [
    ((2, 6), r"Waves([FM][12]?[xyz]i)", r"B1Wvs\1"),
    ((2, 6), r"HdrStc([FM][xyz]i)", r"B1HdS\1"),
    ((2, 6), r"Rdtn([FM][xyz]i)", r"B1Rdt\1"),
    ((2, 6), r"Add([FM][xyz]i)", r"B1Add\1"),
    ((2, 6), r"WRP(\w+)", r"PRP\1"),
    ((2, 6), r"M\dN\dFA[xyz]i", _GONE),
]
_SIGNS = "-_mM"
"""Before a name, each of these turns the channel's sign."""


def migrate_channels(deck: DeckFiles, release: Release) -> None:
    modules = [(deck.aero, _AERODYN), (deck.servo, _SERVODYN), (deck.hydro, _HYDRODYN)]
    for file, renamings in [*modules, *((beam, _BEAMDYN) for beam in deck.beams)]:
        rules = [(pattern, new) for since, pattern, new in renamings if since <= release]
        changed = rename_channels(file, lambda name, rules=rules: _new_name(name, rules)) if file else {}
        if file and changed:
            told = ", ".join(f"{old} is {new}" if new else f"{old} is gone" for old, new in changed.items())
            deck.notices.append(f"{file.path}: in the installed OpenFAST's output, {told}")


def _new_name(name: str, rules: list[tuple[str, str]]) -> str:
    for pattern, new in rules:
        for sign in ("", name[0]) if name[0] in _SIGNS else ("",):
            if found := re.fullmatch(pattern, name.removeprefix(sign), re.IGNORECASE):
                return new and sign + found.expand(new)
    return name


def rename_channels(file: InputFile, new_name: Callable[[str], str]) -> dict[str, str]:
    """In all the file's lists, the nodal ones too. An empty name drops the channel. Returns the changes."""
    changed: dict[str, str] = {}
    for index in reversed(range(file.channel_list() + 1, len(file.lines))):
        names = file.listed_channels(index)
        if new := {name: new_name(name) for name in names if new_name(name) != name}:
            kept = ", ".join(filter(None, map(new_name, names)))
            file.splice(index, index + 1, [quoted(kept)] if kept else [])
            changed = new | changed
    return changed
