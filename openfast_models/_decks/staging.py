"""Writes a clean working copy of a deck into one folder, so that the user's files are only ever read."""

import contextlib
import glob
import os
import re
import shutil
from functools import partial
from pathlib import Path

from ...common._text import MAX_TEXT_BYTES, resolve
from .deck import Deck
from .files import LIBRARY_SUFFIXES
from .inputs import TOKEN, InputFile, is_file, plain_name, quoted, unquoted

_ROOT_NAMES = ("FileNameRoot",)
"""Keys that name the common start of several files."""
_LINKED_ROOTS = ("PotFile", "WvKinFile")
"""Likewise, but their files are linked into the copy."""
_MISREAD = re.compile(r"[\"'!#%\\\t\n]")
"""The characters at which one of OpenFAST's readers ends or changes a file's name."""
_LONGEST_NAME = 900


class WorkingCopy:
    """Text files are rewritten as plain UTF-8 with their includes in place; binary ones are linked.

    Every name becomes short and has no spaces, since OpenFAST's readers cut paths at 1,024 bytes or less.
    """

    def __init__(
        self, deck: Deck, folder: Path, in_place: tuple[str, ...] = (), verbatim: tuple[str, ...] = ()
    ) -> None:
        """`in_place` are keys whose files are read where they are, and not copied. `verbatim` keys stay as written."""
        self._deck = deck
        self._folder = folder
        self._in_place = (*_ROOT_NAMES, *in_place)
        self._verbatim = verbatim
        self._names: dict[str, str] = {}
        self._taken: set[str] = set()
        folder.mkdir(parents=True, exist_ok=True)

    def add(self, path: Path) -> Path:
        """Stages a file, and all that it names."""
        key = os.path.realpath(path)
        if key not in self._names:
            if path.parent.resolve() == self._folder.resolve():
                self._taken.add(path.name.lower())
                return path
            target = self._folder / self._names.setdefault(key, self._free_name(path))
            if self._deck.holds(path) or _is_text(path):
                target.write_text(self._rewritten(self._deck.open(path)), encoding="utf-8", newline="\n")
            else:
                _link(target, key)
        return self._folder / self._names[key]

    def _free_name(self, path: Path) -> str:
        name = plain_name(path)[-80:].lstrip(".-")
        while name.lower() in self._taken or os.path.lexists(self._folder / name):
            name = f"{len(self._taken)}_{name}"
        self._taken.add(name.lower())
        return name

    def _rewritten(self, file: InputFile) -> str:
        in_place = {file.index(key): key for key in self._in_place if key in file}
        verbatim = {file.index(key) for key in self._verbatim if key in file}
        roots = {file.index(key): key for key in _LINKED_ROOTS if key in file}
        has_tables = self._names_files_in_tables(file)
        # The SeaState file of an older deck exists in memory alone.
        held = file.index("SeaStFile") if "SeaStFile" in file and self._deck.holds(file.location("SeaStFile")) else None
        lines = []
        for index, line in enumerate(file.lines):
            text = line.text
            if (key := in_place.get(index)) and file.text(key).lower() not in ("unused", "none", ""):
                # A controller's file may name others beside it.
                name = self._in_its_place(file.location(key), with_folder=key not in _ROOT_NAMES)
                text = f"{quoted(name)}   {key}"
            elif index == held:
                text = f'"{self.add(file.location("SeaStFile")).name}"   SeaStFile'
            elif key := roots.get(index):
                end = file.entries[key.lower()].end
                text = TOKEN.sub(partial(self._linked_root, line.path.parent), text[:end]) + text[end:]
            elif has_tables and not file.named_files(index):
                text = TOKEN.sub(partial(self._name_in_table, line.path.parent), text)
            elif index not in verbatim and (named := file.named_files(index)):
                text = " ".join(quoted(self._new_name(path)) for path, _ in named) + text[named[-1][1] :]
            lines.append(text.replace("\t", "  "))
        return "\n".join(lines) + "\n"

    def _names_files_in_tables(self, file: InputFile) -> bool:
        """SubDyn's soil springs and MoorDyn's stiffness curves are named within rows."""
        main = self._deck.main
        mooring = main.number("CompMooring", 0) and os.path.realpath(main.location("MooringFile"))
        return file is self._deck.sub or os.path.realpath(file.path) == mooring

    def _name_in_table(self, folder: Path, cell: re.Match[str]) -> str:
        name = unquoted(cell.group())
        path = resolve(name, folder)
        return cell.group().replace(name, self.add(path).name) if name and is_file(path) else cell.group()

    def _linked_root(self, folder: Path, cell: re.Match[str]) -> str:
        name = unquoted(cell.group()) and self._link_files(resolve(unquoted(cell.group()), folder))
        return quoted(name) if name else cell.group()

    def _link_files(self, root: Path) -> str:
        """Links the files that start with this name, and returns what their links start with, if there are any."""
        files = sorted(filter(is_file, [root, *root.parent.glob(f"{glob.escape(root.name)}.*")]))
        name = self._free_name(root) if files else ""
        for path in files:
            _link(self._folder / (name + _ending(path, root)), os.path.realpath(path))
        return name

    def _new_name(self, path: Path) -> str:
        is_library = path.suffix.lower() in LIBRARY_SUFFIXES  # it finds its own by its real path
        return self._in_its_place(path, with_folder=True) if is_library else self.add(path).name

    def _in_its_place(self, path: Path, with_folder: bool) -> str:
        """The name of a file that is not copied. Where OpenFAST would misread it, a link stands for it."""
        path = path.absolute()
        if not _MISREAD.search(str(path)) and len(str(path)) <= _LONGEST_NAME:
            return str(path)
        if with_folder and not _MISREAD.search(path.name):
            link = self._folder / self._free_name(Path("linked"))
            with contextlib.suppress(OSError):  # as Windows may refuse
                link.symlink_to(path.parent, target_is_directory=True)
                return f"{link.name}/{path.name}"
        return self._link_files(path) or path.name


def _ending(path: Path, root: Path) -> str:
    """As OpenFAST spells it: WAMIT's are in lower case, and those of a wave record, such as .Elev, are not."""
    ending = path.name.removeprefix(root.name)
    return ending.lower() if ending.isupper() else ending


def _link(target: Path, source: str) -> None:
    """Wind files are large, so they are copied only where the system allows no link."""
    for make in (os.symlink, os.link):
        with contextlib.suppress(OSError):
            return make(source, target)
    shutil.copyfile(source, target)


def _is_text(path: Path) -> bool:
    with open(path, "rb") as file:
        start = file.read(4096)
    return path.stat().st_size <= MAX_TEXT_BYTES and (b"\0" not in start or start[:2] in (b"\xff\xfe", b"\xfe\xff"))
