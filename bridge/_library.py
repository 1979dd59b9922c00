"""Where the compiled bridge and libzmq are, and the bridge's input file."""

import ctypes.util
import hashlib
import importlib.util
import os
import sys
from pathlib import Path

from ..common._cache import cached
from ..common._errors import InputError
from ..controller._settings.schema import Settings
from ..controller._turbine import Turbine
from ._checks import identity

_TIMEOUT = 5.0
_PYTHON_MARK = b"towermpc's Python:"
"""As in drop_in.c, where room for a path follows it."""
_WINDOWS = os.name == "nt"


def bridge_path() -> Path:
    """The DISCON library."""
    found = sorted(Path(__file__).parent.glob("libdiscon*.dll" if _WINDOWS else "libdiscon*.so"))
    if not found:
        compiler = "Microsoft's C++ Build Tools" if _WINDOWS else "gcc or clang"
        raise InputError(
            "the DISCON library is not built, because no C compiler worked when towermpc was installed. Install "
            f"{compiler}, and then towermpc again (pip: --force-reinstall --no-deps --no-cache-dir; -v shows the build)"
        )
    return found[0]


def drop_in_library() -> Path:
    """A copy of the DISCON library that knows this Python, so that it can start a service for each run."""
    if _WINDOWS:
        raise InputError("on Windows the library cannot start its service: use `towermpc init` and `towermpc serve`")
    before, mark, after = bridge_path().read_bytes().partition(_PYTHON_MARK + b"\0")
    if not mark:
        raise InputError(f"{bridge_path()} is of an earlier release: install towermpc again, which builds it")
    python = os.fsencode(os.path.abspath(sys.executable))  # a link is not followed, since it may be a venv's
    content = before + _PYTHON_MARK + python + after[len(python) - 1 :]
    name = f"library/{hashlib.sha256(content).hexdigest()[:12]}/libdiscon.so"
    return cached(name, lambda path: path.write_bytes(content))


def libzmq_path() -> str:
    """By $TOWERMPC_LIBZMQ, or the libzmq in pyzmq's wheel, in the conda environment or on the system."""
    if given := os.environ.get("TOWERMPC_LIBZMQ"):
        if not Path(given).is_file():
            raise InputError(f"$TOWERMPC_LIBZMQ is {given}, which is not a file")
        return str(Path(given).absolute())
    spec = importlib.util.find_spec("zmq")
    package = Path(spec.origin if spec and spec.origin else ".").parent
    places = [(package.parent, "pyzmq.libs/libzmq*"), (package, ".dylibs/libzmq*")]
    for prefix in (sys.prefix, sys.base_prefix):
        patterns = ("Library/bin/libzmq*.dll", "lib/libzmq.so.5", "lib/libzmq.5.dylib")
        places += [(Path(prefix), pattern) for pattern in patterns]
    for folder, pattern in places:
        if found := sorted(folder.glob(pattern)):
            return str(found[0])
    if name := ctypes.util.find_library("libzmq" if _WINDOWS else "zmq"):
        return name
    remedy = "conda-forge's zeromq" if _WINDOWS else "pyzmq from its wheel, or your system's libzmq"
    raise InputError(f"libzmq was not found: install {remedy}, or name the library with $TOWERMPC_LIBZMQ")


def bridge_timeout(settings: Settings) -> float:
    """How long the bridge must wait for a service that may itself wait for a farm's controller, s."""
    return _TIMEOUT + (settings.farm.timeout if settings.farm.address else 0.0)


def write_bridge_input(
    path: Path,
    endpoint: str,
    timeout: float = _TIMEOUT,
    keys: dict[str, str] | None = None,
    turbine: Turbine | None = None,
    latency: float = 0.0,
) -> None:
    """Writes the file that DLL_InFile names. One with keys is readable by its owner alone.

    With `turbine`, a service that has another one refuses the run.
    """
    text = bridge_input(endpoint, timeout, keys, turbine, latency)
    path.unlink(missing_ok=True)
    path.touch(0o600 if keys else 0o666)
    path.write_text(text, encoding="utf-8")


def bridge_input(
    endpoint: str, timeout: float, keys: dict[str, str] | None, turbine: Turbine | None, latency: float
) -> str:
    entries = {"format": 1, "endpoint": endpoint, "timeout": timeout, "libzmq": libzmq_path()} | (keys or {})
    if latency:
        entries["latency"] = latency
    if turbine:
        entries["turbine"] = identity(turbine)
    lines = [f"{key} = {value}\n" for key, value in entries.items()]
    return "# The towermpc bridge's input. Times are in seconds.\n" + "".join(lines)
