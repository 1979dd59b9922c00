"""The notices of what a deck asks for and the eMPC's model, or the reduced plant, leaves out."""

import functools
import re
from collections.abc import Iterator

from .._decks.deck import Deck
from .._decks.editing import remove
from .._decks.farm import Farm
from .._decks.inputs import TITLE_LINES, InputFile, normal_key
from .keyword_checks import is_on
from .keywords import FARM_KEYWORDS, KEYWORDS, OTHER_ROTOR, Rule, Use

_DIGITS = "123456"
_VALUE = r'"[^"]*"|[-+.]?\d\S*|\.?(?:t|f|true|false|default)\.?'
_DESCRIBED = re.compile(rf"\s*(?:{_VALUE})\s+(?:-\s+(?=\S+\s+-))?([a-z]\w*(?:\(\d\))?)\s*(?:-|$)", re.IGNORECASE)
"""A line of one value, its keyword and any description."""


@functools.cache
def row_keys(row: Rule) -> list[str]:
    keys = row.keys.split()
    while any("#" in key for key in keys):
        keys = list(dict.fromkeys(key.replace("#", digit, 1) for key in keys for digit in _DIGITS))
    return keys


@functools.cache
def known_keys(name: str) -> set[str]:
    """Of one of the deck's files, as `InputFile.entries` spells them."""
    return {key.lower() for row in KEYWORDS[name] for key in row_keys(row)}


def _files(deck: Deck) -> Iterator[tuple[str, InputFile]]:
    for name in KEYWORDS:
        if (file := getattr(deck, name)) and not (name == "blade" and deck.beams):
            yield name, file


def _needs_notice(deck: Deck, file: InputFile, row: Rule, key: str) -> bool:
    if row.use is Use.ROTOR:
        return deck.is_given(key) or deck.is_given(f"{key[:-1]}({key[-1]})")
    try:
        return row.needs_notice is not None and row.needs_notice(deck, file, key)
    except (ValueError, IndexError):  # what cannot be read here is for OpenFAST to refuse
        return False


def _tell(notices: list[str], file: InputFile, keys: list[str], notice: str) -> None:
    if keys:
        values = ", ".join(f"{key} is {file.text(key)[:200]}" for key in keys)
        notices.append(f"{file.where(keys[0])}: {values}: {notice}")


def _notice_row(notices: list[str], deck: Deck, file: InputFile, row: Rule) -> None:
    keys = [key for key in row_keys(row) if key in file and _needs_notice(deck, file, row, key)]
    _tell(notices, file, keys, row.notice or OTHER_ROTOR)


def notice_rows(deck: Deck, *uses: Use) -> None:
    """One notice for each row of these uses that has a keyword away from its neutral value."""
    for name, file in _files(deck):
        for row in KEYWORDS[name]:
            if row.use in uses:
                _notice_row(deck.notices, deck, file, row)


def notice_reduced(deck: Deck) -> None:
    """What acts in OpenFAST, and not on the reduced plant."""
    notice_rows(deck, Use.REDUCED_NOTICE)


def notice_farm(farm: Farm, deck: Deck) -> None:
    """Of the .fstf file and its wind's. `deck` is any of the turbines'."""
    for row in FARM_KEYWORDS:
        _notice_row(farm.notices, deck, farm.main, row)
    if farm.inflow and deck.installed:
        _treat_unknown(farm.notices, deck, "inflow", farm.inflow)


def treat_unknown(deck: Deck) -> None:
    """The keywords that the table lacks, once the deck has the installed layout. ROSCO skips such keys."""
    for name, file in _files(deck):
        if name != "rosco" and deck.installed:
            _treat_unknown(deck.notices, deck, name, file)


def _treat_unknown(notices: list[str], deck: Deck, name: str, file: InputFile) -> None:
    """A fork's line would shift those after it, and is dropped. A later OpenFAST's stays, with a notice if it is on."""
    first = file.index("AFNames") if "AFNames" in file else 0
    airfoils = range(first, first + int(file.number("NumAFfiles", 0)))
    unknown = []
    for index in file.filled(TITLE_LINES, file.channel_list()):
        found = _DESCRIBED.match(file.lines[index].text)
        if found and index not in airfoils and normal_key(found[1]) not in known_keys(name):
            unknown.append(found[1])
            file.set_label(index, found[1])  # a dash may stand before it
    if deck.installed and deck.installed.is_known:
        _tell(notices, file, unknown, "the installed OpenFAST has no such input, so the working copy leaves it out")
        remove(file, unknown)
    else:
        on = [key for key in unknown if _needs_notice(deck, file, Rule(Use.NOTICE, key, is_on), key)]
        _tell(notices, file, on, "towermpc does not know this keyword, so the eMPC's model leaves it out")
