"""Paths in a file of settings."""

from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, ValidationInfo

from ...common._text import resolve


def _from_the_file(path: Path, info: ValidationInfo) -> Path:
    return resolve(str(path), (info.context or {}).get("folder", Path())).absolute()


FilePath = Annotated[Path, AfterValidator(_from_the_file)]
