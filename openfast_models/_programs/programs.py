"""Finds OpenFAST, its library and TurbSim, and runs them."""

import functools
import os
import re
import shutil
import subprocess
from collections import deque
from pathlib import Path
from subprocess import DEVNULL, PIPE, STDOUT

from ...bridge._process import child_environment
from ...common._errors import InputError
from ...common._progress import Progress, ignore
from .messages import failure

_GET = "Get it from conda-forge (`conda install -c conda-forge openfast`) or OpenFAST's releases"
_LIBRARY_NAMES = ("libopenfastlib.so", "libopenfastlib.dylib", "libopenfastlib.dll", "openfastlib.dll")
_TIME = re.compile(r"Time:\s*([\d.]+) of ([\d.]+)")


def find_program(name: str, given: Path | None = None, beside: Path | None = None) -> Path:
    """By the argument, by $OPENFAST or $TURBSIM, or on the PATH. TurbSim is looked for near OpenFAST, `beside`, too."""
    chosen = given or os.environ.get(name.upper())
    found = shutil.which(chosen or name)
    openfast = shutil.which(beside or os.environ.get("OPENFAST", "openfast"))
    if not chosen and name == "turbsim" and openfast and (beside or not found):
        folder = Path(openfast).resolve().parent
        found = shutil.which(name, path=os.pathsep.join([str(folder), str(folder / "../../modules/turbsim")])) or found
    if not found:
        problem = f"{chosen} is not an executable" if chosen else f"{name} is not on the PATH"
        flag = "--openfast or " if name == "openfast" else ""
        raise InputError(f"{problem}. {_GET}, and name it with {flag}${name.upper()}")
    return Path(found).absolute()


def find_farm(openfast: Path) -> Path:
    """FAST.Farm, by $FASTFARM, or beside OpenFAST in an installation or a build tree, so that it is of that release."""
    given, folder = os.environ.get("FASTFARM"), openfast.resolve().parent
    beside = os.pathsep.join(map(str, (openfast.parent, folder, folder / "../fast-farm")))
    if found := shutil.which(given) if given else shutil.which("FAST.Farm", path=beside):
        return Path(found).absolute()
    problem = f"{given} is not an executable" if given else f"FAST.Farm is not beside {openfast}"
    raise InputError(f"{problem}. {_GET}, and name it with $FASTFARM")


def find_library(openfast: Path) -> Path:
    """By $OPENFAST_LIB, or beside the executable, in an installation or in a build tree."""
    if given := os.environ.get("OPENFAST_LIB"):
        if not Path(given).is_file():
            raise InputError(f"$OPENFAST_LIB is {given}, which is not a file")
        return Path(given).absolute()
    for folder in dict.fromkeys((openfast.parent, openfast.resolve().parent)):
        for place in (".", "../lib", "../bin", "../../modules/openfast-library"):
            for name in _LIBRARY_NAMES:
                if (path := folder / place / name).is_file():
                    return path.resolve()
    raise InputError(f"libopenfastlib is not beside {openfast}: name it with $OPENFAST_LIB, or use --gauges observer")


def version(program: Path) -> str:
    """As the program prints it, with its precision, since results depend on that too."""
    try:
        text = subprocess.run([program, "-v"], capture_output=True, text=True, errors="replace", timeout=30).stdout
    except (OSError, subprocess.TimeoutExpired) as error:
        raise InputError(f"{program} does not start: {error}") from None
    found = re.search(r"(?:OpenFAST|TurbSim|FAST\.Farm)-(\S+)", text)
    precision = re.search(r"Precision: (\w+)", text)
    return (found.group(1) if found else "unknown") + (f" ({precision.group(1)} precision)" if precision else "")


def run_program(command: list[str], log: Path, progress: Progress = ignore) -> None:
    """Runs in the log's folder. The process is gone when this returns or raises."""
    last: deque[str] = deque(maxlen=200)
    pipes = functools.partial(subprocess.Popen, stdin=DEVNULL, stdout=PIPE, stderr=STDOUT, errors="replace")
    with open(log, "w", encoding="utf-8") as file, pipes(command, cwd=log.parent, env=child_environment()) as process:
        try:
            for line in process.stdout or ():
                if time := _TIME.search(line):
                    progress(float(time.group(1)) / max(float(time.group(2)), 1))
                elif line.strip():
                    file.write(line)
                    last.append(line.strip())
            status = process.wait()
        finally:
            process.kill()
    if status:
        raise failure(list(last), status)
    progress(1.0)
