"""The FHOCP's costs and limits. Every `Term` in a file of this folder joins it, wherever the term applies."""

import importlib
import inspect
import pkgutil

from ..problem import Design
from ..term import Term


def terms_of(design: Design) -> list[Term]:
    """New objects, in the order of their files' names and then as they stand in each file."""
    terms = []
    for name in sorted(found.name for found in pkgutil.iter_modules(__path__)):
        module = importlib.import_module(f"{__name__}.{name}")
        for kind in vars(module).values():
            if inspect.isclass(kind) and kind.__module__ == module.__name__ and issubclass(kind, Term):
                terms.append(kind(design))
    return sorted((term for term in terms if term.applies()), key=lambda term: term.comes_last)
