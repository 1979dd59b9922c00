"""Where the compiled bridge and libzmq are, and the bridge's input file."""

import ctypes.util
import importlib.util
import os
import sys
from pathlib import Path

from ..common._errors import InputError
from ..controller._settings.schema import Settings
from ..controller._turbine import Turbine
from ._checks import identity

_TIMEOUT = 5.0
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
    entries = {"format": 1, "endpoint": endpoint, "timeout": timeout, "libzmq": libzmq_path()} | (keys or {})
    if latency:
        entries["latency"] = latency
    if turbine:
        entries["turbine"] = identity(turbine)
    path.unlink(missing_ok=True)
    path.touch(0o600 if keys else 0o666)
    lines = [f"{key} = {value}\n" for key, value in entries.items()]
    path.write_text("# The towermpc bridge's input. Times are in seconds.\n" + "".join(lines), encoding="utf-8")
