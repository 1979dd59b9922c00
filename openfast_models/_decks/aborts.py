"""Traces what OpenFAST says of the working copy back to the user's own files."""

import re
from collections.abc import Iterable

from .changes import Modules
from .inputs import InputFile, plain_name

_OF_LAYOUT = re.compile(
    r"Invalid \w+ input|not found on line|not assigned|Premature EOF|file is too short|not an available output channel"
    r"|(Unable to parse|Failed to read|Error reading|Error in file) ",
    re.IGNORECASE,
)
"""How OpenFAST's readers tell of a line that they did not expect."""
_KEYWORD_READ = re.compile(r'(?:trying to read |variable ")(\w+(?:\(\d\))?)')
_LIKE_A_KEYWORD = re.compile(r"(?<![\w/.])[A-Za-z][a-z]*[A-Z_\d]\w*(?:\(\d\))?(?!\w|\.\w)")
"""A word that is neither plain English nor part of a file's name."""
_MOST_KEYWORDS = 4


def is_of_layout(cause: str, files: Iterable[InputFile]) -> bool:
    """Whether OpenFAST stopped at a line that it did not expect, other than one whose value is no value at all."""
    key = next(iter(_KEYWORD_READ.findall(cause)), "")
    is_mistyped = any(key in file and not file.has_value(key) for file in files)
    return bool(_OF_LAYOUT.search(cause)) and not is_mistyped


def traced(cause: str, modules: Modules, others: Iterable[InputFile] = ()) -> list[str]:
    """Sentences on the keywords and the files that the cause names. `others` are beyond the reach of `--set`."""
    files = [*modules, *(("", file) for file in others if all(file is not own for _, own in modules))]
    named = [(module, file) for module, file in files if plain_name(file.path) in cause]
    sentences = []
    for key in dict.fromkeys(_KEYWORD_READ.findall(cause) or _LIKE_A_KEYWORD.findall(cause)):
        for module, file in [pair for pair in named or modules if key in pair[1]][:1]:
            flag = f", or give --set {module}.{key}=VALUE" if module else ""
            sentences.append(f"{key} is {file.text(key)[:200]} at {file.where(key)}: correct it there{flag}")
            if _KEYWORD_READ.search(cause) and file.has_value(key):
                sentences.append("If that value is right, a line before it is missing or is one too many")
    return sentences[:_MOST_KEYWORDS] or [_origin(file, modules) for _, file in named[:1]]


def _origin(file: InputFile, modules: Modules) -> str:
    for _, parent in modules:
        for index, _ in parent.entries.values():
            if any(path == file.path for path, _ in parent.named_files(index)):
                return f"That file is {file.path}, which {parent.label(index)} names at {parent.lines[index].where}"
    return f"That file is {file.path}"
