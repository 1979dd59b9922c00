"""How the settings name a user's own term. Nothing here runs the user's code."""

import hashlib
import os
import sys
from pathlib import Path
from typing import Any

from pydantic import Field, JsonValue, model_validator

from ...common._cache import cached
from ...common._documents import Section
from ...common._errors import InputError
from .units import FilePath

MAX_TERM_BYTES = 2**24
PICKLE_SUFFIX = ".term"


class TermFile(Section):
    """A path alone stands for `{file: PATH}`. From Python, a class can take the path's place."""

    file: FilePath
    """The Python file that defines the term."""
    name: str | None = None
    """The term's class. Without it, every term in the file is taken."""
    settings: dict[str, JsonValue] = Field(default={})
    """The term's own settings."""

    @model_validator(mode="before")
    @classmethod
    def _from_a_path_or_a_class(cls, content: Any) -> Any:
        if isinstance(content, str | os.PathLike | type):
            content = {"file": content}
        if isinstance(content, dict) and isinstance(content.get("file"), type):
            return content | {"file": _stored(content["file"])}
        return content

    def content(self) -> bytes:
        try:
            with open(self.file, "rb") as file:
                content = file.read(MAX_TERM_BYTES + 1)
        except OSError as error:
            raise InputError(f"{self.file}: this term's file cannot be read: {error.strerror}") from None
        if len(content) > MAX_TERM_BYTES:
            raise InputError(f"{self.file}: a term's file may have at most {MAX_TERM_BYTES} bytes")
        return content

    def digest(self) -> str:
        """It changes with the file's content."""
        return hashlib.sha256(self.content()).hexdigest()


def _stored(kind: type) -> Path:
    """A file in the cache with the class itself, since another process may have no way to import it."""
    import cloudpickle

    module = sys.modules.get(kind.__module__)
    modules = [module] if module and module.__name__ not in cloudpickle.list_registry_pickle_by_value() else []
    for own in modules:
        cloudpickle.register_pickle_by_value(own)
    try:
        content = cloudpickle.dumps(kind)
    except Exception as error:  # the class can hold anything
        raise ValueError(f"{kind.__name__} cannot be sent to another process ({error}): name its file") from None
    finally:
        for own in modules:
            cloudpickle.unregister_pickle_by_value(own)
    name = f"terms/{kind.__name__}_{hashlib.sha256(content).hexdigest()[:16]}{PICKLE_SUFFIX}"
    return cached(name, lambda path: path.write_bytes(content))
