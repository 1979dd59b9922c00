import errno
import os
import re
import shutil
from types import SimpleNamespace

import pytest
from towermpc.common import _cache
from towermpc.common._cache import cached
from towermpc.common._errors import InputError, RunError
from towermpc.jobs._output import locked


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("TOWERMPC_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def make_file(path):
    path.write_text("0123456789")


def make_folder(path):
    (path / "lib").mkdir(parents=True)
    make_file(path / "lib" / "part")


def refuse(path):
    raise RunError("it was made again")


def alter(path):
    """Keeps the size and the time."""
    before = path.stat()
    path.write_text("0123456780")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


DAMAGE = {
    "truncated": lambda path: path.write_text("01234"),
    "emptied": lambda path: path.write_text(""),
    "altered": alter,
    "deleted": lambda path: path.unlink(),
    "a folder": lambda path: (path.unlink(), path.mkdir()),
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize(("make", "part"), [(make_file, "."), (make_folder, "lib/part")])
def test_a_damaged_entry_is_made_again_and_a_whole_one_is_not(make, part, damage):
    DAMAGE[damage](cached("kind/entry", make) / part)
    assert (cached("kind/entry", make) / part).read_text() == "0123456789"
    cached("kind/entry", refuse)


@pytest.mark.parametrize("text", ["", "{}", "[1]", '{".": 1}', "[" * 100_000], ids=lambda text: text[:9])
def test_a_damaged_seal_vouches_for_nothing(cache, text):
    cached("entry", make_file)
    (cache / "entry.seal").write_text(text)
    with pytest.raises(RunError):
        cached("entry", refuse)
    assert (cache / "entry").read_text() == "0123456789"


def test_an_entry_of_an_older_release_is_kept_only_if_its_content_vouches_for_it(cache):
    cache.mkdir()
    (cache / "old").write_text("01234")
    assert cached("old", make_file).read_text() == "0123456789"
    make_folder(cache / "wheel")
    with pytest.raises(RunError):
        cached("wheel", refuse, sound=lambda path: False)
    cached("wheel", refuse, sound=lambda path: True)
    cached("wheel", refuse)


def test_a_full_cache_is_named_and_the_output_folder_is_not(cache, tmp_path, monkeypatch):
    def overflow(path):
        raise OSError(errno.ENOSPC, "No space left on device")

    message = f"the cache in {re.escape(str(cache))} cannot take entry: its disk is full.*TOWERMPC_CACHE"
    with pytest.raises(InputError, match=message), locked(tmp_path / "out"):
        cached("entry", overflow)
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=0))
    for program in (refuse, make_file):  # it fails in its own words, or does not notice
        with pytest.raises(InputError, match=message):
            cached("entry", program)
    assert not (cache / "entry").exists()


def test_a_cache_that_cannot_be_written_is_named(cache):
    cache.write_text("a file")
    with pytest.raises(InputError, match="TOWERMPC_CACHE"):
        cached("winds/entry", make_file)


def test_a_settled_file_is_read_again_once_it_changes(monkeypatch):
    monkeypatch.setattr(_cache, "_COARSEST_FILE_TIME", -1)
    path = cached("entry", make_file)
    assert _cache.is_intact(path)
    path.write_text("01234")
    assert not _cache.is_intact(path)
