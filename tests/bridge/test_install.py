"""Fetching the rosco wheel, from indexes that the tests make on disk."""

import hashlib
import os
import sys
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from packaging.tags import platform_tags
from towermpc.common import _indexes
from towermpc.common._errors import InputError
from towermpc.common._indexes import configured_indexes
from towermpc.openfast_models._rosco.wheels import library_in, unpacked_rosco

OURS = next(iter(platform_tags()))


@pytest.fixture(autouse=True)
def no_settings(monkeypatch, tmp_path):
    for name in [name for name in os.environ if name.startswith(("PIP_", "UV_"))]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("UV_CONFIG_FILE", str(tmp_path / "uv.toml"))
    monkeypatch.setitem(sys.modules, "pip", None)


def index(folder, *platforms, version="2.9.0", digest=None):
    """Its wheels are for a Python that does not exist."""
    (folder / "rosco").mkdir(parents=True)
    links = []
    for platform in platforms:
        wheel = folder / "rosco" / f"rosco-{version}-cp399-cp399-{platform}.whl"
        with zipfile.ZipFile(wheel, "w") as archive:
            archive.writestr("rosco/lib/libdiscon.so", platform)
            archive.writestr(f"rosco-{version}.dist-info/WHEEL", f"Tag: cp399-cp399-{platform}\n")
        target = f"{wheel.name}#sha256={digest or hashlib.sha256(wheel.read_bytes()).hexdigest()}"
        links.append(f'<a href="{target}" data-requires-python="&gt;=3.99">{wheel.name}</a>')
    (folder / "rosco" / "index.html").write_text("\n".join(links))
    return folder.as_uri()


@pytest.mark.parametrize("source", ["PIP_INDEX_URL", "UV_DEFAULT_INDEX", "pip.conf", "uv.toml", "find-links"])
def test_this_platforms_wheel_comes_from_the_configured_index(tmp_path, monkeypatch, source):
    url = index(tmp_path / "my index", "aaa_1", OURS, "zzz_1")
    if source == "pip.conf":
        (tmp_path / source).write_text(f"[global]\nindex_url = {url}\n")
        monkeypatch.setenv("PIP_CONFIG_FILE", str(tmp_path / source))
    elif source == "uv.toml":
        (tmp_path / source).write_text(f'[[index]]\nurl = "{url}"\ndefault = true\n')
    elif source == "find-links":
        monkeypatch.setenv("PIP_NO_INDEX", "1")
        monkeypatch.setenv("PIP_FIND_LINKS", str(tmp_path / "my index" / "rosco"))
    else:
        monkeypatch.setenv(source, url)
    # So that nothing but the test's own index is asked, whatever this machine has configured.
    options = {"index-url": url} if source != "find-links" else {}
    assert configured_indexes().options.items() >= options.items()
    kept = options or configured_indexes().options
    monkeypatch.setattr("towermpc.openfast_models._rosco.wheels.configured_indexes", lambda: _indexes.Indexes(kept))
    assert library_in(unpacked_rosco("2.9.0", tmp_path / "cache")).read_text() == OURS


def test_another_platforms_wheel_gives_its_decks_but_not_its_library(tmp_path, monkeypatch):
    monkeypatch.setenv("PIP_INDEX_URL", index(tmp_path / "index", "aaa_1"))
    folder = unpacked_rosco("2.9.0", tmp_path / "cache")
    assert (folder / "rosco").is_dir()
    with pytest.raises(InputError, match=f"no ROSCO library for this platform, {OURS}"):
        library_in(folder)


@pytest.mark.parametrize(
    ("options", "cause"), [({"version": "2.8.0"}, "no wheel of it"), ({"digest": "0" * 64}, "Hash")]
)
def test_a_missing_or_damaged_wheel_leaves_nothing_and_gives_the_remedy(tmp_path, monkeypatch, options, cause):
    monkeypatch.setenv("PIP_INDEX_URL", index(tmp_path / "index", OURS, **options))
    with pytest.raises(InputError, match=f"{cause}.*unzip one of its wheels into"):
        unpacked_rosco("2.9.0", tmp_path / "cache")
    assert not [path for path in (tmp_path / "cache").iterdir() if path.is_dir()]


@given(st.booleans(), st.integers(0, 80), st.text('[]="\n ax1.', max_size=4), st.integers(0, 6))
def test_damaged_settings_are_read_or_refused_by_name(tmp_path, monkeypatch, for_uv, place, noise, lost):
    text = "[global]\nindex-url = file:///a\nfind-links =\n  /b\n  /c\n"
    if for_uv:
        text = 'find-links = ["/b"]\n[pip]\nindex-url = "file:///a"\n[[index]]\nurl = "file:///c"\n'
    (tmp_path / "uv.toml").unlink(missing_ok=True)
    path = tmp_path / ("uv.toml" if for_uv else "pip.conf")
    path.write_text(text[:place] + noise + text[place + lost :])
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull if for_uv else str(path))
    try:
        assert all(isinstance(value, str) for value in configured_indexes().options.values())
    except InputError as error:
        assert str(path) in str(error)
