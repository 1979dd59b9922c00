"""Output folders: nothing is overwritten unasked, and nothing half-written takes a result's name."""

import contextlib
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from filelock import FileLock, Timeout

from ..common._cache import FULL_DISK, disk_is_full
from ..common._errors import InputError

WORK, LOCK = ".towermpc-work", ".towermpc-lock"


@contextlib.contextmanager
def locked(folder: Path, wait: bool = False) -> Iterator[None]:
    """Makes the folder, and keeps other towermpc processes out of it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / LOCK).acquire(timeout=-1 if wait else 0)
    except Timeout:
        raise InputError(f"{folder} is in use by another towermpc run: choose another --out") from None
    except OSError as error:
        raise InputError(f"{folder} cannot be the output folder: {error.strerror}") from None
    with lock:
        try:
            yield
        except OSError as error:
            if error.errno not in FULL_DISK:
                raise
            raise InputError(_full_disk(folder, error)) from None


def _full_disk(folder: Path, error: OSError) -> str:
    """A failed write seldom names its file, so the disks are asked."""
    scratch = Path(tempfile.gettempdir())
    if disk_is_full(scratch) and not disk_is_full(folder):
        return f"{scratch}: the disk of temporary files is full; free some, or name another folder with $TMPDIR"
    return f"{error.filename or folder}: the disk is full; free some, or choose another --out"


def refuse_existing(folder: Path, names: Sequence[str], force: bool) -> None:
    if not force and (found := [name for name in names if (folder / name).exists()]):
        raise InputError(f"{folder} already holds {', '.join(found)}: choose another --out, or replace it with --force")


@contextlib.contextmanager
def staged(folder: Path, names: Sequence[str]) -> Iterator[Path]:
    """A work folder inside a locked one. On success its files with these names replace the folder's.

    The last name marks a whole result: it is the first to go and the last to come.
    """
    work = (folder / WORK).absolute()
    shutil.rmtree(work, ignore_errors=True)
    work.mkdir()
    try:
        yield work
        for name in reversed(names):
            old = folder / name
            shutil.rmtree(old) if old.is_dir() and not old.is_symlink() else old.unlink(missing_ok=True)
        for name in names:
            if (work / name).exists():
                (work / name).rename(folder / name)
    finally:
        shutil.rmtree(work, ignore_errors=True)
