"""Finds decimal commas in a file's lists, which YAML reads as two numbers."""

import re
from pathlib import Path

from ...common._documents import MAX_DOCUMENT_BYTES
from ...common._text import read_text

_COMMENT = re.compile(r"(?m)(^|\s)#.*")
_LIST = re.compile(r"\[[^\[\]]*\]")
_TIGHT_PAIR = re.compile(r"(?<![\w.])(\d+),(?=(\d+)(?![\w.]))")


def decimal_commas(path: Path) -> list[str]:
    """A notice for `12,5` in a list whose other commas have a space, or where it would make the list fall."""
    text, notices = _COMMENT.sub(r"\1", read_text(path, MAX_DOCUMENT_BYTES)), []
    for found in _LIST.finditer(text):
        is_spaced = re.search(r",\s", found[0])
        for pair in _TIGHT_PAIR.finditer(found[0]):
            whole, part = pair.groups()
            if is_spaced or float(part) < float(whole):
                line = text.count("\n", 0, found.start() + pair.start()) + 1
                notices.append(
                    f"{path}:{line}: {whole},{part} is read as two values, {whole} and {part}. "
                    f"If it is one, write {whole}.{part}"
                )
                break
    return notices
