"""Kernels: the loops of the hot path, which numba compiles.

A kernel is a plain function until `compile_kernels` is called, so importing one does not import numba. Its
annotations are its only signature, so nothing is ever compiled in the middle of a run. The plain functions that it
calls are compiled with it. Compiled code does not check its indices: set NUMBA_BOUNDSCHECK=1 while you edit one.
"""

import functools
import hashlib
import inspect
import logging
import os
import shutil
import tempfile
import threading
import typing
from collections.abc import Callable
from pathlib import Path
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Annotated, Any, TypeVar, cast

import numpy as np
import platformdirs
from filelock import FileLock
from numpy.typing import NDArray

from ...common._cache import is_intact, seal
from .arrays import Array

# In a kernel's signature an `Array` has one dimension, and all are C-contiguous. Named tuples are slow to pass, so
# constants come as a plain tuple, which the kernel names again.
Matrix = Annotated[Array, 2]
Stack = Annotated[Array, 3]
Indices = NDArray[np.int64]

_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}, "forceinline": True}
"""Division by zero gives inf, a product and a sum may be fused, and callees cost no call. NaN keeps its meaning."""

Function = TypeVar("Function", bound=Callable[..., Any])
logger = logging.getLogger(__name__)


_waiting: list[SimpleNamespace] = []
_lock = threading.Lock()


def kernel(function: Function) -> Function:
    """Marks a function that Python calls on the hot path. It takes positional arguments only."""
    entry = SimpleNamespace(run=function)
    _waiting.append(entry)

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        return entry.run(*arguments)

    return cast(Function, call)


def compile_kernels() -> None:
    """Compiles every kernel imported so far, or loads it from the disk."""
    with _lock:
        while _waiting:
            _waiting[-1].run = _compile(_waiting[-1].run)
            _waiting.pop()


def _compile(function: FunctionType) -> Any:
    numba: Any = __import__("numba")
    if numba.config.DISABLE_JIT:
        return function
    hints = typing.get_type_hints(function, include_extras=True)
    signature = tuple(_numba_type(numba, hint) for name, hint in hints.items() if name != "return")
    dispatcher = None
    if folder := _cache_folder(numba.config.CACHE_DIR):
        # numba notices a change in the kernel's own file only, so there is an entry for each version of all it uses.
        processor = __import__("llvmlite.binding").binding.get_host_cpu_name()
        version = _fingerprint(function), signature, _OPTIONS, processor, numba.__version__, numba.config.BOUNDSCHECK
        entry = folder / hashlib.sha256(repr(version).encode()).hexdigest()[:12]
        try:
            dispatcher = _through_cache(numba, function, signature, entry)
        except OSError as error:
            logger.warning("compiled code cannot be kept in %s: %s", folder, error.strerror)
    if dispatcher is None:
        dispatcher = _with_callees(numba, function)
        dispatcher.compile(signature)
    dispatcher.disable_compile()
    return dispatcher


def _through_cache(numba: Any, function: FunctionType, signature: Any, entry: Path) -> Any:
    """numba would run damaged machine code unchecked, so the entry's seal is checked first."""
    dispatcher = _with_callees(numba, function)
    with FileLock(f"{entry}.lock"):
        if not is_intact(entry):
            shutil.rmtree(entry, ignore_errors=True)
        users_choice, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(entry)
        try:
            dispatcher.enable_caching()
        finally:
            numba.config.CACHE_DIR = users_choice
        dispatcher.compile(signature)
        if dispatcher.stats.cache_misses:
            seal(entry)
    return dispatcher


def _globals_used(function: FunctionType) -> dict[str, Any]:
    known = function.__globals__
    values = {name: known[name] for name in function.__code__.co_names if name in known}
    return {name: inspect.unwrap(value) if inspect.isfunction(value) else value for name, value in values.items()}


def _with_callees(numba: Any, function: FunctionType) -> Any:
    callees = {
        name: _with_callees(numba, value)
        for name, value in _globals_used(function).items()
        if inspect.isfunction(value)
    }
    copy = FunctionType(function.__code__, function.__globals__ | callees)
    return numba.njit(copy, **_OPTIONS)


def _fingerprint(value: Any) -> Any:
    """A function's code, with that of its callees and the constants that they use."""
    if inspect.isfunction(value):
        code = value.__code__
        used = {name: _fingerprint(entry) for name, entry in _globals_used(value).items()}
        return code.co_code, code.co_consts, code.co_names, used
    if isinstance(value, np.ndarray):
        return value.tolist()
    return value.__name__ if isinstance(value, ModuleType) else getattr(value, "_fields", value)


def _numba_type(numba: Any, hint: Any) -> Any:
    types = numba.types
    if typing.get_origin(hint) is tuple:
        return types.Tuple([_numba_type(numba, entry) for entry in typing.get_args(hint)])
    return {
        float: types.float64,
        int: types.int64,
        complex: types.complex128,
        Array: types.float64[::1],
        Matrix: types.float64[:, ::1],
        Stack: types.float64[:, :, ::1],
        Indices: types.int64[::1],
    }[hint]


@functools.cache
def _cache_folder(users_choice: str) -> Path | None:
    """The first that can be written: NUMBA_CACHE_DIR, the package's own, and the user's cache."""
    folders = [Path(__file__).parent / "__pycache__", platformdirs.user_cache_path("towermpc")]
    for folder in [Path(users_choice), *folders] if users_choice else folders:
        try:
            os.makedirs(folder / "kernels", exist_ok=True)
            tempfile.TemporaryFile(dir=folder / "kernels").close()
        except OSError:
            continue
        return folder / "kernels"
    logger.warning("compiled code cannot be kept, so every start is slow: set NUMBA_CACHE_DIR to a writable folder")
    return None
