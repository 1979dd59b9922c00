"""Versioned YAML files, read into validated classes."""

import io
import warnings
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError, ValidationInfo, field_validator
from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.events import AliasEvent

from ._errors import InputError, suggestion
from ._text import read_text
from ._units import likely_meaning, stated_unit

MAX_DOCUMENT_BYTES = 2**20


class Section(BaseModel):
    """A frozen group of keys that refuses unknown ones."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)

    @field_validator("*", mode="before")
    @classmethod
    def _no_flag_for_a_number(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, bool) and cls.model_fields[str(info.field_name)].annotation not in (bool, bool | None):
            raise ValueError("true or false is not valid here")
        return value

    @field_validator("*", mode="before")
    @classmethod
    def _choices_in_any_case(cls, value: Any, info: ValidationInfo) -> Any:
        return _as_listed(value, cls.model_fields[str(info.field_name)].annotation)


def _as_listed(value: Any, annotation: Any) -> Any:
    """Text that names one of a key's choices becomes that choice: `Paper` is `paper`, and `"1"` is 1."""
    if isinstance(value, list) and (choices := _choices(annotation)):
        return [choices.get(entry.strip().lower(), entry) if isinstance(entry, str) else entry for entry in value]
    return _choices(annotation).get(value.strip().lower(), value) if isinstance(value, str) else value


def _choices(annotation: Any) -> dict[str, Any]:
    if get_origin(annotation) is Literal:
        return {str(choice).lower(): choice for choice in get_args(annotation)}
    return {word: choice for part in get_args(annotation) for word, choice in _choices(part).items()}


Model = TypeVar("Model", bound=BaseModel)


def read_document(path: Path, model: type[Model]) -> Model:
    """Reads and validates a file; an error names the file, the line and the key."""
    text = read_text(path, MAX_DOCUMENT_BYTES).expandtabs(2)
    yaml = YAML()
    try:
        # Aliases can blow a small file up exponentially.
        aliases = [event for event in yaml.parse(text) if isinstance(event, AliasEvent)] if "*" in text else []
        if aliases:
            raise InputError(f"{path}:{aliases[0].start_mark.line + 1}: YAML aliases are not supported")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            content = yaml.load(text)
    except InputError:
        raise
    except (YAMLError, RecursionError, ValueError, TypeError, LookupError, AssertionError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f"{path}:{mark.line + 1}" if mark else path
        raise InputError(f"{where}: not valid YAML: {getattr(error, 'problem', None) or error}") from None
    return validate({} if content is None else content, model, path)


def validate(content: Any, model: type[Model], path: Path | None = None) -> Model:
    """Validates plain data. Relative paths in it are taken from the folder of `path`."""
    try:
        return model.model_validate(content, context={"folder": path.parent if path else Path()})
    except ValidationError as error:
        # pydantic also calls a list too short if an entry of it has failed.
        inner = {problem["loc"][:depth] for problem in error.errors() for depth in range(len(problem["loc"]))}
        real = [problem for problem in error.errors() if problem["type"] != "too_short" or problem["loc"] not in inner]
        problems = [_describe(dict(problem), content, model, path) for problem in real[:5]]
        raise InputError("\n".join(problems)) from None


def dump(content: dict[str, Any]) -> str:
    """YAML text with lists of numbers on one line."""
    yaml, text = YAML(typ="safe", pure=True), io.StringIO()
    yaml.default_flow_style, yaml.width = None, 4096
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.dump(content, text)
    return text.getvalue()


def _describe(problem: dict[str, Any], content: Any, model: type[BaseModel], path: Path | None) -> str:
    keys = problem["loc"]
    message = problem["msg"].removeprefix("Value error, ")
    if problem["type"] == "extra_forbidden":
        message = "unknown key. " + suggestion(str(keys[-1]), _valid_keys(model, keys[:-1]))
    elif problem["type"] == "model_type":
        message = "expected `key: value` lines"
    elif problem["type"] == "literal_error" and keys[-1] == "format" and str(problem["input"]).isdecimal():
        message = f"format {problem['input']} is not one that this release reads; upgrade towermpc"
    elif problem["type"].startswith("less_than") and isinstance(problem["input"], int | float):
        (greatest,) = problem["ctx"].values()
        message += likely_meaning(problem["input"], stated_unit(_description(model, keys)), -greatest, greatest)
    line = None
    for key in keys:
        try:
            line, content = content.lc.data[key][0] + 1, content[key]
        except (AttributeError, LookupError, TypeError):
            break
    where = f"{path}:{line}" if path and line else str(path or "settings")
    return ": ".join(part for part in (where, ".".join(map(str, keys)), message) if part)


def _valid_keys(model: type[BaseModel], keys: tuple[Any, ...]) -> list[str]:
    for key in keys:
        if key in model.model_fields:
            model = _section_in(model.model_fields[key].annotation) or model
    return list(model.model_fields)


def _description(model: type[BaseModel], keys: tuple[Any, ...]) -> str:
    description = ""
    for key in keys:
        if field := model.model_fields.get(key):
            model, description = _section_in(field.annotation) or model, field.description or ""
    return " ".join(description.split())


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)
