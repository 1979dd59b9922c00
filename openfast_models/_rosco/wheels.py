"""Gets the rosco wheel for its decks and its library. Neither depends on the Python that the wheel was built for."""

import contextlib
import logging
import os
import re
import ssl
import tempfile
import zipfile
from collections.abc import Iterator
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

from filelock import FileLock
from packaging.tags import platform_tags
from packaging.utils import parse_wheel_filename
from packaging.version import Version

from ...common._errors import InputError
from ...common._indexes import Indexes, configured_indexes

MAX_UNPACKED_BYTES = 2 << 30
_TIMEOUT_SECONDS = 60.0


def unpacked_rosco(version: str, cache: Path) -> Path:
    """The folder of the unpacked wheel, which is downloaded on first use."""
    folder = cache / f"rosco-{version}"
    if folder.is_dir():
        return folder
    cache.mkdir(parents=True, exist_ok=True)
    with FileLock(f"{folder}.lock"), tempfile.TemporaryDirectory(dir=cache) as scratch:
        if not folder.is_dir():
            indexes = configured_indexes()
            try:
                _unpack(_download(version, indexes, Path(scratch)), Path(scratch, "unpacked"))
            except Exception as error:  # the network, the index and the archive each have many ways to fail
                cause = re.sub(r"(?<=://)[^/\s]*@", "", " ".join(str(error).split()))  # without any password
                raise InputError(
                    f"rosco {version} could not be fetched ({cause}). Name a package index that has it with "
                    f"$PIP_INDEX_URL, or unzip one of its wheels into {folder}"
                ) from None
            Path(scratch, "unpacked").rename(folder)
    return folder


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


def _download(version: str, indexes: Indexes, folder: Path) -> Path:
    """This platform's wheel or, where there is none, another's, whose decks are the same."""
    from unearth import PackageFinder
    from unearth.auth import MultiDomainBasicAuth
    from unearth.fetchers import PyPIClient

    urls = []
    if not indexes.is_offline:
        urls = [indexes.one("index-url") or PackageFinder().sources[0]["url"], *indexes.many("extra-index-url")]
    links = [link for link in indexes.many("find-links") if "://" in link or os.path.exists(link)]
    if not urls and not links:
        raise LookupError("no-index is set, and find-links names no folder")
    context = ssl.create_default_context()
    if certificate := indexes.one("cert"):
        context.load_verify_locations(certificate)
    if certificate := indexes.one("client-cert"):
        context.load_cert_chain(certificate)
    options = {"trusted_hosts": indexes.many("trusted-host"), "proxy": indexes.one("proxy")}
    session: Any = PyPIClient(verify=context, timeout=_TIMEOUT_SECONDS, follow_redirects=True, **options)
    with session, _warnings() as warnings:
        session.auth = MultiDomainBasicAuth(prompting=False, index_urls=urls)
        finder = PackageFinder(session, index_urls=urls, find_links=links, ignore_compatibility=True)
        offered = finder.find_all_packages("rosco", allow_yanked=True)
        wheels = [one.link for one in offered if one.link.is_wheel and Version(one.version or "0") == Version(version)]
        if not wheels:
            causes = [record.getMessage() for record in warnings]
            raise LookupError("; ".join([f"no wheel of it is in {', '.join(urls + links)}", *causes[:1]]))
        return finder.download(min(wheels, key=lambda link: _platform_rank(link.filename)), folder)


def _platform_rank(filename: str) -> int:
    """0 for the platform that fits best."""
    ours = list(platform_tags())
    theirs = {tag.platform for tag in parse_wheel_filename(filename)[3]}
    return next((rank for rank, platform in enumerate(ours) if platform in theirs), len(ours))


@contextlib.contextmanager
def _warnings() -> Iterator[list[logging.LogRecord]]:
    """unearth only logs why it passed over an index."""
    handler = BufferingHandler(capacity=1000)
    handler.setLevel(logging.WARNING)
    logger = logging.getLogger("unearth")
    logger.addHandler(handler)
    try:
        yield handler.buffer
    finally:
        logger.removeHandler(handler)


def _unpack(wheel: Path, folder: Path) -> None:
    with zipfile.ZipFile(wheel) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise ValueError(f"{wheel.name} would unpack to more than {MAX_UNPACKED_BYTES >> 30} GiB")
        archive.extractall(folder)
