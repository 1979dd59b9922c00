"""The user's cache, and the digests that name what is in it.

An entry is a file or a folder. Beside it lies its seal, which has the digest of each of its files. An entry that does
not match its seal, or has none, is made again.
"""

import contextlib
import errno
import functools
import hashlib
import json
import logging
import os
import shutil
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

from ._errors import InputError

FULL_DISK = (errno.ENOSPC, errno.EDQUOT)
_LAST_FREE_BYTES = 1 << 16
_MAX_SEAL_BYTES = 1 << 24
_COARSEST_FILE_TIME = 2.0
"""In seconds. A file younger than this could change again and keep its times."""

logger = logging.getLogger(__name__)


def cache_folder() -> Path:
    return Path(os.environ.get("TOWERMPC_CACHE") or user_cache_path("towermpc")).absolute()


def digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()[:12]


def files_digest(paths: Iterable[Path]) -> str:
    """Of the files' contents, in this order. A folder among them is passed over."""
    return hashlib.sha256(b"".join(_file_digest(path) for path in paths if not os.path.isdir(path))).hexdigest()


def cached(name: str | Path, make: Callable[[Path], object], sound: Callable[[Path], bool] | None = None) -> Path:
    """The cache's entry of this name. If it is missing or damaged, one process makes it while the others wait.

    `make` writes a file or a folder at the path that it is given. `sound` may vouch, by its content, for an entry that
    has no matching seal, such as one that an older release or the user put there.
    """
    path = cache_folder() / name
    if is_intact(path):
        return path
    if sound and path.exists() and sound(path):
        with contextlib.suppress(OSError):  # a cache that cannot be written still serves
            seal(path)
        return path
    with contextlib.ExitStack() as held:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            held.enter_context(FileLock(f"{path}.lock"))
            scratch = Path(held.enter_context(tempfile.TemporaryDirectory(dir=path.parent)))
        except OSError as error:
            raise _cache_error(path, error.strerror) from None
        if not is_intact(path):
            if path.exists() and _seal_of(path).exists():
                logger.warning("%s is damaged, and is made again", path)
            _renew(path, make, scratch)
    return path


def seal(path: Path) -> None:
    """Records what a file or a folder now holds."""
    files = [file for file in path.rglob("*") if file.is_file()] if path.is_dir() else [path]
    digests = {file.relative_to(path).as_posix(): _file_digest(file).hex() for file in sorted(files)}
    _seal_of(path).write_text(json.dumps(digests, indent=0), encoding="utf-8")


def is_intact(path: Path) -> bool:
    """Whether every file that was sealed is as it was. A file that was added to a folder since does no harm."""
    try:
        with open(_seal_of(path), "rb") as file:
            digests = json.loads(file.read(_MAX_SEAL_BYTES))
        return bool(digests) and all(_file_digest(path / name).hex() == kept for name, kept in digests.items())
    except (OSError, ValueError, AttributeError, RecursionError):
        return False


def disk_is_full(folder: Path) -> bool:
    return shutil.disk_usage(folder).free < _LAST_FREE_BYTES


def _renew(path: Path, make: Callable[[Path], object], scratch: Path) -> None:
    """The old entry stays until the new one is whole."""
    new = scratch / path.name
    try:
        make(new)
        if disk_is_full(scratch):  # a Fortran program can end well, and leave its file short
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        seal(new)
        for source, target in ((new, path), (_seal_of(new), _seal_of(path))):
            if os.path.lexists(target) and (source.is_dir() or target.is_dir()):
                target.rename(scratch / f"old-{target.name}")
            source.replace(target)
    except Exception as error:
        refused = isinstance(error, OSError) and error.errno in FULL_DISK
        if disk_is_full(scratch) or (refused and not disk_is_full(Path(tempfile.gettempdir()))):
            raise _cache_error(path, "its disk is full") from None
        raise


def _cache_error(path: Path, cause: str | None) -> InputError:
    folder = cache_folder() if path.is_relative_to(cache_folder()) else path.parent
    return InputError(
        f"the cache in {folder} cannot take {path.name}: {cause}. Mend that, or name another folder with "
        "$TOWERMPC_CACHE"
    )


def _seal_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.seal")


def _file_digest(path: Path) -> bytes:
    """A process reads a file once, unless the file has changed since."""
    status = os.stat(path)
    is_settled = time.time() - max(status.st_mtime, status.st_ctime) > _COARSEST_FILE_TIME
    read = _read_digest if is_settled else _read_digest.__wrapped__
    return read(os.path.abspath(path), status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@functools.lru_cache(maxsize=4096)
def _read_digest(path: str, *_state: int) -> bytes:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").digest()
