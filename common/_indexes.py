"""Where this user gets Python packages from, by the settings of pip and of uv. Neither need be installed."""

import configparser
import os
import sys
import tomllib
from dataclasses import dataclass, field
from pathlib import Path

from platformdirs import site_config_dir, user_config_dir

from ._errors import InputError
from ._text import read_text

_UV_VARIABLES = {
    "UV_INDEX_URL": "index-url",
    "UV_DEFAULT_INDEX": "index-url",
    "UV_EXTRA_INDEX_URL": "extra-index-url",
    "UV_INDEX": "extra-index-url",
    "UV_FIND_LINKS": "find-links",
    "UV_INSECURE_HOST": "trusted-host",
}


@dataclass
class Indexes:
    """The options go by pip's names."""

    options: dict[str, str] = field(default_factory=dict)

    def one(self, name: str) -> str | None:
        return self.options.get(name, "").strip() or None

    def many(self, name: str) -> list[str]:
        value = self.options.get(name, "")
        return [value] if os.path.isdir(value) else value.split()

    @property
    def is_offline(self) -> bool:
        return (self.one("no-index") or "").lower() in ("1", "true", "yes", "on")


def configured_indexes() -> Indexes:
    """The environment comes before the files. Where both tools set an option, the one that made this Python wins."""
    pip_files, pip_variables = _pip_files(), _pip_variables()
    uv_files, uv_variables = _uv_files(), _uv_variables()
    made_by_uv = Path(sys.prefix, "pyvenv.cfg").is_file() and "\nuv = " in read_text(Path(sys.prefix, "pyvenv.cfg"))
    if made_by_uv:
        return Indexes(pip_files | uv_files | pip_variables | uv_variables)
    return Indexes(uv_files | pip_files | uv_variables | pip_variables)


def _pip_variables() -> dict[str, str]:
    return {name[4:].lower().replace("_", "-"): value for name, value in os.environ.items() if name.startswith("PIP_")}


def _pip_files() -> dict[str, str]:
    """In the order of pip's manual: the system's, the user's, the environment's, and the one named."""
    named = os.environ.get("PIP_CONFIG_FILE")
    if named == os.devnull:
        return {}
    folders = [*site_config_dir("pip", False, multipath=True).split(os.pathsep), "/etc"]
    if not (named and os.path.exists(named)):
        folders += ["~/pip" if os.name == "nt" else "~/.pip", _xdg_home() / "pip"]
        folders.append(user_config_dir("pip", False, roaming=True))
    name = "pip.ini" if os.name == "nt" else "pip.conf"
    paths = [Path(os.path.expanduser(folder), name) for folder in (*folders, sys.prefix)]
    parser = configparser.RawConfigParser()
    parser.optionxform = lambda optionstr: optionstr.lower().replace("_", "-")
    for path in filter(os.path.isfile, [*paths, named or ""]):
        try:
            parser.read_string(read_text(Path(path)))
        except configparser.Error:  # its message would quote the line, which may hold a password
            raise InputError(f"{path}: pip's settings cannot be read; mend the file") from None
    sections = [section for section in ("global", "install", "download") if section in parser]
    return {key: value for section in sections for key, value in parser[section].items()}


def _uv_variables() -> dict[str, str]:
    options = {}
    for variable, option in _UV_VARIABLES.items():
        if value := os.environ.get(variable):
            words = value.replace(",", " ").split() if option == "find-links" else value.split()
            options[option] = " ".join(map(_without_name, words))
    return options


def _without_name(index: str) -> str:
    """uv also takes `name=URL`."""
    name, sign, url = index.partition("=")
    return url if sign and "/" not in name else index


def _uv_files() -> dict[str, str]:
    if os.name == "nt":
        folders = [Path(os.environ[name]) for name in ("PROGRAMDATA", "APPDATA") if name in os.environ]
    else:
        folders = [Path("/etc"), Path("/etc/xdg"), _xdg_home()]
    named = os.environ.get("UV_CONFIG_FILE")
    options: dict[str, str] = {}
    for path in filter(os.path.isfile, [Path(named)] if named else [folder / "uv" / "uv.toml" for folder in folders]):
        try:
            options |= _uv_options(tomllib.loads(read_text(path)))
        except (tomllib.TOMLDecodeError, AttributeError, KeyError, TypeError):
            raise InputError(f"{path}: uv's settings cannot be read; mend the file") from None
    return options


def _uv_options(settings: dict) -> dict[str, str]:
    settings = settings | settings.get("pip", {})
    lists = {name: list(settings.get(name, [])) for name in ("extra-index-url", "find-links")}
    lists["trusted-host"] = settings.get("allow-insecure-host", [])
    lists["index-url"] = [settings["index-url"]] if "index-url" in settings else []
    lists["no-index"] = ["true"] if settings.get("no-index") else []
    for index in settings.get("index", []):
        if index.get("default"):
            lists["index-url"] = [index["url"]]
        elif not index.get("explicit"):
            lists["extra-index-url"].append(index["url"])
    return {name: " ".join(values) for name, values in lists.items() if values}


def _xdg_home() -> Path:
    return Path(os.environ.get("XDG_CONFIG_HOME") or os.path.expanduser("~/.config"))
