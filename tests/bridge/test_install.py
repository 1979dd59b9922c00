"""Getting the rosco wheel without a network: from folders that the tests make."""

import base64
import hashlib
import os
import zipfile

import pytest
from packaging.tags import platform_tags
from towermpc.common._errors import InputError
from towermpc.openfast_models._rosco.wheels import library_in, unpacked_rosco

OURS = next(iter(platform_tags()))
DECK = "Examples/Test_Cases/a.fst"


@pytest.fixture(autouse=True)
def no_index(monkeypatch, tmp_path):
    for name in [name for name in os.environ if name.startswith(("PIP_", "UV_"))]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PATH", str(tmp_path))  # without uv


def wheel(folder, platform=OURS, python="cp312", spoil=False):
    files = {
        DECK: "a deck",
        "rosco/lib/libdiscon.so": platform,
        "rosco-2.9.0.dist-info/METADATA": "Metadata-Version: 2.1\nName: rosco\nVersion: 2.9.0\nRequires-Dist: absent\n",
        "rosco-2.9.0.dist-info/WHEEL": f"Wheel-Version: 1.0\nTag: {python}-{python}-{platform}\n",
    }
    digests = {name: base64.urlsafe_b64encode(hashlib.sha256(text.encode()).digest()) for name, text in files.items()}
    rows = [f"{name},sha256={digest.decode().rstrip('=')},1\n" for name, digest in digests.items()]
    files["rosco-2.9.0.dist-info/RECORD"] = "".join(rows) + "rosco-2.9.0.dist-info/RECORD,,\n"
    folder.mkdir(exist_ok=True)
    path = folder / f"rosco-2.9.0-{python}-{python}-{platform}.whl"
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in (files | ({DECK: "another"} if spoil else {})).items():
            archive.writestr(name, text)
    return path


def test_pip_gets_this_platforms_wheel_whatever_its_python(tmp_path, monkeypatch):
    for platform in ("aaa_1", OURS):
        wheel(tmp_path / "wheels", platform)
    monkeypatch.setenv("UV_FIND_LINKS", str(tmp_path / "wheels"))
    assert library_in(unpacked_rosco("2.9.0", tmp_path / "cache")).read_text() == OURS


def test_another_platforms_wheel_gives_its_decks_but_not_its_library(tmp_path):
    wheel(tmp_path, "aaa_1", "cp399")
    folder = unpacked_rosco("2.9.0", tmp_path)
    assert (folder / DECK).read_text() == "a deck"
    with pytest.raises(InputError, match=f"no ROSCO library for this platform, {OURS}"):
        library_in(folder)


def test_an_installed_rosco_serves(tmp_path, monkeypatch):
    zipfile.ZipFile(wheel(tmp_path)).extractall(tmp_path / "site")
    monkeypatch.syspath_prepend(tmp_path / "site")
    assert library_in(unpacked_rosco("2.9.0", tmp_path / "cache")).read_text() == OURS


@pytest.mark.parametrize("is_sealed", [True, False])
@pytest.mark.parametrize("name", ["rosco/lib/libdiscon.so", DECK, "rosco-2.9.0.dist-info/RECORD"])
@pytest.mark.parametrize("damage", [lambda path: os.truncate(path, 3), os.remove])
def test_a_damaged_file_is_made_again(tmp_path, is_sealed, name, damage):
    zipfile.ZipFile(wheel(tmp_path)).extractall(folder := tmp_path / "rosco-2.9.0")
    whole = (folder / name).read_bytes()
    if is_sealed:
        unpacked_rosco("2.9.0", tmp_path)
    damage(folder / name)
    assert (unpacked_rosco("2.9.0", tmp_path) / name).read_bytes() == whole


def test_a_wheel_that_the_user_unzipped_is_kept(tmp_path):
    zipfile.ZipFile(wheel(tmp_path / "elsewhere")).extractall(tmp_path / "rosco-2.9.0")
    assert library_in(unpacked_rosco("2.9.0", tmp_path)).read_text() == OURS


@pytest.mark.parametrize("is_cut", [True, False])
def test_a_damaged_wheel_leaves_nothing_and_gives_the_remedy(tmp_path, monkeypatch, is_cut):
    path = wheel(tmp_path / "cache", spoil=True)
    if is_cut:
        os.truncate(path, 100)
    (tmp_path / "pip.py").write_text("raise SystemExit('cannot reach https://me:secret@index')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    cause = "not a zip file" if is_cut else "do not match"
    with pytest.raises(InputError, match=f"{cause}.*pip: cannot reach https://index.*Without a network"):
        unpacked_rosco("2.9.0", tmp_path / "cache")
    assert not [path for path in (tmp_path / "cache").iterdir() if path.is_dir()]
