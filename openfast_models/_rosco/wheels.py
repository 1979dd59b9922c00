"""Gets the rosco wheel for its decks and its library. Neither depends on the Python that the wheel was built for."""

import base64
import csv
import hashlib
import importlib.metadata
import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
import zlib
from pathlib import Path

from packaging.tags import platform_tags

from ...common._cache import cached
from ...common._errors import InputError
from ...common._text import read_text

MAX_UNPACKED_BYTES = 2 << 30
_OTHER_PYTHON = ("--python-version", "3.12")
_TARGETS = ((), _OTHER_PYTHON, (*_OTHER_PYTHON, "--platform", "manylinux_2_28_x86_64"))
"""For pip: this Python's wheel, one that ROSCO has built for this platform, and one whose decks at least will do."""
_UV_VARIABLES = {
    "UV_DEFAULT_INDEX": "PIP_INDEX_URL",
    "UV_INDEX_URL": "PIP_INDEX_URL",
    "UV_FIND_LINKS": "PIP_FIND_LINKS",
}
_DECKS = "Examples/Test_Cases"


class _Unavailable(Exception):
    """Why one source could not give the wheel."""


def unpacked_rosco(version: str, cache: Path) -> Path:
    """The folder of the unpacked wheel. It is made on first use, and again if it is damaged."""
    folder = cache.absolute() / f"rosco-{version}"

    def make(new: Path) -> None:
        causes = []
        for source in (_from_cache, _from_installed, _from_uv, _from_pip):
            shutil.rmtree(new, ignore_errors=True)
            try:
                if source(version, folder.parent, new):
                    if _matches_its_record(new):
                        return
                    causes.append("its files do not match their digests")
            except (_Unavailable, zipfile.BadZipFile, zlib.error, EOFError) as error:
                causes.append(re.sub(r"(?<=://)[^/\s]*@", "", str(error)))  # without any password
        what = f"{folder} is damaged, and rosco" if folder.exists() else "rosco"
        raise InputError(
            f"{what} {version} could not be fetched ({'; '.join(causes)}). Name a package index that has it with "
            f"$PIP_INDEX_URL. Without a network, put one of its wheels into {folder.parent}, or unzip one of "
            f"its wheels into {folder}"
        )

    return cached(folder, make, _matches_its_record)


def library_in(folder: Path) -> Path:
    """ROSCO's DISCON library in an unpacked wheel, if that wheel is for this platform."""
    notes = "".join(path.read_text(encoding="utf-8") for path in folder.glob("*.dist-info/WHEEL"))
    platforms = re.findall(r"^Tag: \S+-(\S+)", notes, re.MULTILINE)
    libraries = [path for path in folder.glob("*/lib/libdiscon.*") if path.suffix in (".so", ".dylib", ".dll")]
    if not libraries or (platforms and not set(".".join(platforms).split(".")) & set(platform_tags())):
        raise InputError(
            f"{folder} has no ROSCO library for this platform, {next(iter(platform_tags()))}. Build ROSCO or take it "
            "from conda-forge, name it as the deck's DLL_FileName, and use --controller deck"
        )
    return libraries[0]


def _from_cache(version: str, cache: Path, new: Path) -> bool:
    """A wheel that the user has put there. Like each source, returns whether it has filled `new`."""
    wheel = next(cache.glob(f"rosco-{version}-*.whl"), None)
    if wheel is None:
        return False
    with zipfile.ZipFile(wheel) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise _Unavailable(f"{wheel.name} would unpack to more than {MAX_UNPACKED_BYTES >> 30} GiB")
        archive.extractall(new)
    return True


def _from_installed(version: str, _: Path, new: Path) -> bool:
    for installed in importlib.metadata.distributions(name="rosco"):
        if installed.version == version and Path(str(installed.locate_file(_DECKS))).is_dir():
            for name in installed.files or ():
                if _is_inside(str(name)) and os.path.isfile(source := name.locate()):
                    (new / name).parent.mkdir(parents=True, exist_ok=True)
                    shutil.copy(source, new / name)
            return True
    return False


def _from_uv(version: str, _: Path, new: Path) -> bool:
    """In an environment that uv made, only uv knows all of the user's indexes."""
    uv, settings = shutil.which("uv"), Path(sys.prefix, "pyvenv.cfg")
    if not (uv and settings.is_file() and "\nuv = " in read_text(settings)):
        return False
    options = ["--target", str(new), "--link-mode", "copy", "--python", sys.executable, *_OTHER_PYTHON]
    if failure := _fetch([uv, "pip", "install", *options], version):
        raise _Unavailable(f"uv: {failure}")
    return True


def _from_pip(version: str, _: Path, new: Path) -> bool:
    pip = [sys.executable, "-P", "-m", "pip", "download", "--no-input", "--disable-pip-version-check", "--retries", "2"]
    failures = []
    with tempfile.TemporaryDirectory(dir=new.parent) as scratch:
        for target in _TARGETS:
            failures.append(_fetch([*pip, "--ignore-requires-python", "--dest", scratch, *target], version))
            if not failures[-1]:
                return _from_cache(version, Path(scratch), new)
            if not failures[-1].startswith("ERROR: Could not find"):  # another wheel would fail alike
                break
    raise _Unavailable(f"pip: {failures[-1]}")


def _fetch(installer: list[str], version: str) -> str:
    """Returns the installer's first complaint if it fails."""
    from_uv = {ours: os.environ[theirs] for theirs, ours in _UV_VARIABLES.items() if theirs in os.environ}
    command = [*installer, "--quiet", "--no-deps", "--only-binary", ":all:", f"rosco=={version}"]
    options = {"stdin": subprocess.DEVNULL, "env": from_uv | dict(os.environ)}
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", **options)  # pyright: ignore
    lines = [
        line for line in done.stderr.splitlines() if not re.match("DEPRECATION|ERROR: Ignored|WARNING: (?!Retry)", line)
    ]
    return (" ".join(" ".join(lines).split())[:400] or f"status {done.returncode}") if done.returncode else ""


def _is_inside(name: str) -> bool:
    """An installer also lists the scripts that it has made elsewhere."""
    return not os.path.isabs(name) and ".." not in Path(name).parts


def _matches_its_record(folder: Path) -> bool:
    """A wheel's RECORD has the digest of each of its files, and lists itself without one."""
    try:
        record = next(folder.glob("rosco-*.dist-info/RECORD"))
        rows = list(csv.reader(read_text(record).splitlines()))
        if [record.relative_to(folder).as_posix(), "", ""] not in rows:
            return False
        return all(_digest(folder / name) == digest for name, digest, _ in rows if digest and _is_inside(name))
    except (StopIteration, OSError, ValueError, csv.Error, InputError):
        return False


def _digest(path: Path) -> str:
    with open(path, "rb") as file:
        digest = hashlib.file_digest(file, "sha256").digest()
    return f"sha256={base64.urlsafe_b64encode(digest).decode().rstrip('=')}"
