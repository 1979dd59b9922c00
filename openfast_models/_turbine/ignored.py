"""The notices of what a deck asks for and the eMPC's model, or the reduced plant, leaves out."""

import functools
import re
from collections.abc import Iterator

from .._decks.deck import Deck
from .._decks.inputs import InputFile
from .keyword_checks import is_on
from .keywords import KEYWORDS, OTHER_ROTOR, Rule, Use

_DIGITS = "123456"
_DESCRIBED = re.compile(r"\s*\S+\s+([A-Za-z]\w*)(\(\d\))?\s+-")
"""A line of one value, its keyword and its description."""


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


def _tell(deck: Deck, file: InputFile, keys: list[str], notice: str) -> None:
    if keys:
        values = ", ".join(f"{key} is {file.text(key)[:200]}" for key in keys)
        deck.notices.append(f"{file.where(keys[0])}: {values}: {notice}")


def notice_rows(deck: Deck, *uses: Use) -> None:
    """One notice for each row of these uses that has a keyword away from its neutral value."""
    for name, file in _files(deck):
        for row in KEYWORDS[name]:
            if row.use in uses:
                keys = [key for key in row_keys(row) if key in file and _needs_notice(deck, file, row, key)]
                _tell(deck, file, keys, row.notice or OTHER_ROTOR)


def notice_reduced(deck: Deck) -> None:
    """What acts in OpenFAST, and not on the reduced plant."""
    notice_rows(deck, Use.REDUCED_NOTICE)


def notice_unknown(deck: Deck) -> None:
    """Rule that the table lacks, as a later OpenFAST's, unless they are 0 or False. ROSCO skips such keys."""
    for name, file in _files(deck):
        if name == "rosco":
            continue
        lines = [file.lines[entry.line].text for key, entry in file.entries.items() if key not in known_keys(name)]
        keys = [found[1] + (found[2] or "") for line in lines if (found := _DESCRIBED.match(line))]
        unknown = [key for key in keys if key in file and _needs_notice(deck, file, Rule(Use.NOTICE, key, is_on), key)]
        _tell(deck, file, unknown, "towermpc does not know this keyword, so the eMPC's model leaves it out")
