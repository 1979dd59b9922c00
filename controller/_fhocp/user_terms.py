"""The terms that the settings name: loaded from their files, kept apart, and blamed by file and line."""

import contextlib
import functools
import inspect
import pickle
import sys
import traceback
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from ...common._documents import validate
from ...common._errors import InputError, suggestion
from .._settings.terms import PICKLE_SUFFIX, TermFile
from .problem import Design
from .term import Linearisation, Parameters, Plan, Stage, Term, cp


def user_terms(design: Design) -> list[Term]:
    terms: list[Term] = []
    for entry in design.settings.terms:
        for kind in term_classes(entry):
            twins = sum(term.name.partition("#")[0] == kind.__name__ for term in terms)
            terms.append(UserTerm(design, kind, entry, f"{kind.__name__}#{twins + 1}" if twins else kind.__name__))
    return terms


def term_classes(entry: TermFile) -> list[type[Term]]:
    """The entry's terms. Their own settings are checked too, so that a run can be refused before any work."""
    with _blamed(entry.file, 1):
        found = _load(entry.file, entry.content())
    classes = {kind.__name__: kind for kind in found if issubclass(kind, Term)}
    if not classes:
        raise InputError(f"{entry.file}: it defines no subclass of towermpc.Term")
    if entry.name and entry.name not in classes:
        raise InputError(f"{entry.file}: it has no term {entry.name}. {suggestion(entry.name, classes)}")
    # A class that another in the file builds on is only a base.
    leaves = [kind for kind in classes.values() if not any(kind in other.__mro__[1:] for other in classes.values())]
    chosen = [classes[entry.name]] if entry.name else leaves
    if entry.settings and len(chosen) > 1:
        raise InputError(f"{entry.file}: it has several terms, so say with `name` whose settings these are")
    for kind in chosen:
        _own_settings(kind, entry)
    return chosen


@functools.lru_cache(maxsize=32)
def _load(path: Path, content: bytes) -> list[type]:
    """The classes that the file itself defines."""
    if path.suffix == PICKLE_SUFFIX:
        return [pickle.loads(content)]
    module = sys.modules[f"towermpc_term:{path}"] = ModuleType(f"towermpc_term:{path}")
    module.__file__ = str(path)
    exec(compile(content, str(path), "exec", dont_inherit=True), vars(module))
    return [kind for kind in vars(module).values() if inspect.isclass(kind) and kind.__module__ == module.__name__]


def _own_settings(kind: type[Term], entry: TermFile) -> Any:
    try:
        return validate(entry.settings, kind.Settings)
    except InputError as error:
        raise InputError(f"{':'.join(map(str, _place(kind, entry)))}: {kind.__name__}'s {error}") from None


def _place(kind: type[Term], entry: TermFile, method: str = "") -> tuple[Path, int]:
    """The file and the line of this method, or else of the first one that the user wrote."""
    own = [base for base in kind.__mro__ if base not in Term.__mro__]
    methods = {name: value for base in own[::-1] for name, value in vars(base).items() if inspect.isfunction(value)}
    function = methods.get(method) or next(iter(methods.values()), None)
    return (Path(function.__code__.co_filename), function.__code__.co_firstlineno) if function else (entry.file, 1)


@contextlib.contextmanager
def _blamed(path: Path, line: int) -> Iterator[None]:
    """Turns any error into one that names the last line of the user's file that it passed, or else this line."""
    try:
        yield
    except SyntaxError as error:
        raise InputError(f"{error.filename or path}:{error.lineno or line}: {error.msg}") from None
    except (Exception, SystemExit) as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if Path(frame.filename) == path]
        if isinstance(error, InputError) and str(error).startswith(str(path)):
            raise
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        raise InputError(f"{path}:{lines[-1] if lines else line}: {kind}{error}") from None


class _OwnParameters:
    """A user's term sets its values under names of its own, so it cannot overwrite another term's."""

    def __init__(self, params: Parameters, prefix: str, shapes: dict[str, tuple[int, ...]]) -> None:
        vars(self).update(_params=params, _prefix=prefix, _shapes=shapes)

    def __getattr__(self, name: str) -> Any:
        for key in (self._prefix + name, name):
            with contextlib.suppress(AttributeError):
                return getattr(self._params, key)
        raise AttributeError(f"no term's `update` has set params.{name}")

    def __setattr__(self, name: str, value: Any) -> None:
        values = np.array(value, dtype=float)
        if not np.isfinite(values).all():
            raise InputError(f"params.{name} is not finite")
        if name.endswith(("weight", "weights")) and (values < 0).any():
            raise InputError(f"params.{name} is negative, which would make the cost concave")
        if (first := self._shapes.setdefault(name, values.shape)) != values.shape:
            raise InputError(f"params.{name} changed its shape from {first} to {values.shape}")
        setattr(self._params, self._prefix + name, values)


class UserTerm(Term):
    """Stands between the FHOCP and one of the user's terms."""

    def __init__(self, design: Design, kind: type[Term], entry: TermFile, name: str) -> None:
        self.name = name
        super().__init__(design)
        methods = ("__init__", "applies", "prepare", "update", "stage_form", "cvxpy_form")
        self._places = {method: _place(kind, entry, method) for method in methods}
        self._shapes: dict[str, tuple[int, ...]] = {}
        with _blamed(*self._places["__init__"]):
            self._term = kind.__new__(kind)
            self._term.settings = _own_settings(kind, entry)  # first, since its own __init__ may need them
            self._term.__init__(design)

    def _own(self, params: Parameters) -> _OwnParameters:
        return _OwnParameters(params, f"{self.name}.", self._shapes)

    def applies(self) -> bool:
        with _blamed(*self._places["applies"]):
            return self._term.applies()

    def prepare(self, linear: Linearisation) -> None:
        with _blamed(*self._places["prepare"]):
            self._term.prepare(linear)

    def update(self, params: Parameters, linear: Linearisation) -> None:
        with _blamed(*self._places["update"]):
            self._term.update(self._own(params), linear)
            if unset := [name for name in self._shapes if not hasattr(params, f"{self.name}.{name}")]:
                raise InputError(f"params.{unset[0]} must be set by every call of `update`")

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        with _blamed(*self._places["stage_form"]):
            self._term.stage_form(stage, self._own(params))

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        with _blamed(*self._places["cvxpy_form"]):
            self._term.cvxpy_form(plan, self._own(params))
            if not cp.Problem(cp.Minimize(cp.sum(plan.stage_costs())), plan.limits).is_dcp():
                raise InputError(f"{self.name} is not convex by cvxpy's rules")
