"""Finds the cause of a failure among all that OpenFAST or TurbSim printed."""

import re

from ...common._errors import RunError

_BRIDGE = re.compile(r"towermpc: (.*?)(?: OpenFAST encountered| Aborting| FAST_|$)")
_ROUTINES = re.compile(r"(?:[A-Z]\w*(?:\([^():]*\))?::?(?! )){1,40}")
"""A message starts with the routines that it passed through, as in `FAST_InitializeAll:ED_Init:`."""
_OUTERMOST = re.compile(r"(?:Farm_Initialize:)?(?:(T\d+):)?(?:FAST|FARM|Farm)_\w+[:(]")
"""The glue code's own routines. In FAST.Farm's, a turbine's name may come first."""
_CLOSING = re.compile(r"FAST encountered an error|Simulation error level|Aborting \w+")
_WARNING = re.compile(r"warning|wake plane|will continue|do not contain the same number of x-y", re.IGNORECASE)
_CUT_WORD = re.compile(r"\S{90}")
"""OpenFAST wraps its lines at spaces, and inside a word only where that fills the line."""
_KNOWN_CAUSES = (
    (
        re.compile(r"DBEMT \(interval\) must be larger than sqrt"),
        "this OpenFAST is built in single precision, in which AeroDyn's dynamic wake needs a DT above 0.000345 s. "
        "Name a double-precision build with --openfast, or leave that wake out with --set DBEMT_Mod=0, or try a "
        "longer step with --set DT=0.0005, and in OpenFAST 5 with --set ModCoupling=3",
    ),
    (
        re.compile(r"NaN detected at time \S+ during MoorDyn's dynamic relaxation"),
        "MoorDyn's lines diverged as it sought their rest. Halve its time step, dtM, with --set",
    ),
    (
        re.compile(r"n_chunks must be positive|Chunk size in . direction"),
        "the wakes' grid is too coarse: it needs three spacings in the radius of a wake plane. Give it more nodes, "
        "NX_Low and NY_Low, at the shorter spacings dX_Low and dY_Low",
    ),
    (
        re.compile(r"has left the low-resolution domain"),
        "a rotor is outside the wakes' grid. Enlarge that with NX_Low and NY_Low, or move it with X0_Low and Y0_Low",
    ),
    (
        re.compile(r"Outside the grid bounds"),
        "the turbine reaches outside its high-resolution grid. Enlarge that with NX_High, NY_High and NZ_High, or "
        "move its origin in the table of turbines",
    ),
)
"""Failures whose own words do not tell the remedy."""
_MAX_CHARACTERS = 600
_LAST_LINES = 6


def failure(lines: list[str], status: int) -> RunError:
    """The bridge's message if there is one, and otherwise the last error, without the warnings around it.

    In a farm it starts with the name of the turbine that failed.
    """
    lines = ["".join(filter(str.isprintable, line)).strip() for line in lines]
    start, turbine = 0, None
    for index, line in enumerate(lines if any(map(_CLOSING.search, lines)) else ()):
        if (call := _OUTERMOST.match(line)) and not (index and _CUT_WORD.match(lines[index - 1])):
            start, turbine = index, call[1]
    error = RunError(f"{turbine}: {_cause(lines[start:], status)}" if turbine else _cause(lines, status))
    error.turbine = turbine or ""
    return error


def _cause(lines: list[str], status: int) -> str:
    if ours := _BRIDGE.search(" ".join(lines)):
        return ours.group(1)
    if status < 0:
        return f"killed by signal {-status}"
    end = next((index for index, line in enumerate(lines) if _CLOSING.search(line)), len(lines))
    errors = [message for message in _last_messages(lines[:end]) if not _WARNING.search(message)]
    cause = " ".join(" ".join(errors or lines[:end][-_LAST_LINES:]).split())
    cause = next((known for sign, known in _KNOWN_CAUSES if sign.search(" ".join(lines))), cause)
    time = re.search(r"at simulation time (\S+) of", " ".join(lines[end:]))
    cause = cause[:_MAX_CHARACTERS].rstrip(".") or f"it ended with status {status}"
    return f"{cause} (at {float(time.group(1)):g} s)" if time else cause


def _last_messages(lines: list[str]) -> list[str]:
    """Those of the last call from the glue code, each once."""
    messages, is_cut = list[str](), False
    for line in lines:
        if _ROUTINES.match(line) and not is_cut:
            messages = [line] if _OUTERMOST.match(line) else [*messages, line]
        elif messages:
            messages[-1] += line if is_cut else f" {line}"
        is_cut = bool(_CUT_WORD.match(line))
    return list(dict.fromkeys(_ROUTINES.sub("", message, count=1) for message in messages))
