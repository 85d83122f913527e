"""Reading a YAML file against a schema. Every error names the file and the key."""

import re
from collections.abc import Iterable
from functools import cache, reduce
from operator import getitem
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator
from jsonschema.exceptions import ValidationError, best_match
from jsonschema.validators import extend
from referencing import Registry
from referencing.jsonschema import DRAFT202012

from stablefit.errors import ConfigError
from stablefit.pipeline.config.mistakes import mistake, not_among
from stablefit.pipeline.folders import project_folder

_MAX_BYTES, _MAX_NODES, _MAX_DEPTH = 200_000, 30_000, 30
_MISPLACED_SPACE = re.compile("^ *(- )?([\\w.]+:)?\N{NO-BREAK SPACE}", re.MULTILINE)  # copied from a web page
_KINDS = {
    "array": "a list, such as [1, 2]",
    "object": "a set of keys with values, such as {key: value}",
    "string": "text",
    "integer": "a whole number",
    "number": "a number",
    "boolean": "true or false",
}


_SafeLoader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class _Loader(_SafeLoader):
    """Refuses a repeated key, reads 1e-3 as a number, and leaves dates as text."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(
                        problem=f"the key {key.value!r} is repeated", problem_mark=key.start_mark
                    )
                seen.add(key.value)
                if key.tag != "tag:yaml.org,2002:merge":
                    key.tag = "tag:yaml.org,2002:str"
        return super().construct_mapping(node, deep)

    def construct_finite(self, node: yaml.ScalarNode) -> float:
        value = self.construct_yaml_float(node)
        if value - value != 0:
            raise yaml.MarkedYAMLError(
                problem=f"{node.value} is not a finite number", problem_mark=node.start_mark
            )
        return value


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"^[-+]?[\d.]*\d[eE][-+]?\d+$"), list("-+0123456789.")
)
_Loader.add_constructor("tag:yaml.org,2002:float", _Loader.construct_finite)
_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda loader, node: node.value)


def _check_size(content: bytes, file: Path) -> None:
    """Refuse a file that is too deep or too large once its aliases are written out, before it is built."""
    anchors: dict[str, tuple[int, int]] = {}  # the size and the depth of each
    opened: list[list[Any]] = [[None, 0, 0]]  # the anchor, size and depth of each collection that is open
    for event in yaml.parse(content, _SafeLoader):
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append([event.anchor, 1, 0])
            anchor, size, depth = None, 0, 0
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, size, depth = opened.pop()
        elif isinstance(event, yaml.AliasEvent):
            endless = any(event.anchor == each[0] for each in opened)
            anchor, (size, depth) = None, anchors.get(event.anchor or "", (1, endless * _MAX_DEPTH))
        else:
            anchor, size, depth = getattr(event, "anchor", None), 1, 0
        if anchor:
            anchors[anchor] = size, depth
        opened[-1][1:] = opened[-1][1] + size, max(opened[-1][2], depth + 1)
        if len(opened) + depth > _MAX_DEPTH:
            raise mistake(file, "", f"it is nested or aliased more than {_MAX_DEPTH} deep; flatten it")
        if opened[-1][1] > _MAX_NODES:
            raise mistake(
                file, "", f"its aliases make more than {_MAX_NODES:,} values; split it into several files"
            )


def _syntax_mistake(file: Path, error: yaml.MarkedYAMLError) -> ConfigError:
    line = f"line {error.problem_mark.line + 1}" if error.problem_mark else ""
    problem = error.problem or ""
    if problem.startswith(("expected <block end>", "did not find expected key")):
        problem = "its indentation does not match that of the lines above"
    if problem.endswith("cannot start any token") or "tab character" in problem:
        problem += "; indent with spaces and not with tabs, and quote text that starts with a sign such as @"
    text = file.read_text(encoding="utf-8", errors="replace")
    if found := _MISPLACED_SPACE.search(text):
        number = 1 + text.count("\n", 0, found.start())
        problem += f". Line {number} has a no-break space, which YAML takes for text; type a plain space"
    return mistake(file, line, f"not valid YAML: {problem}")


def read_yaml(file: Path) -> Any:
    try:
        if file.stat().st_size > _MAX_BYTES:
            raise mistake(file, "", f"it is larger than {_MAX_BYTES:,} bytes; split it into several files")
        _check_size(content := file.read_bytes(), file)
        return yaml.load(content, _Loader)
    except yaml.reader.ReaderError as error:
        raise mistake(
            file, f"byte {error.position}", "this is not UTF-8 text; save the file as UTF-8"
        ) from None
    except ConfigError:
        raise
    except OSError as error:
        raise ConfigError(f"{file}: {error.strerror}") from None
    except yaml.MarkedYAMLError as error:
        raise _syntax_mistake(file, error) from None
    except (yaml.YAMLError, ValueError, LookupError, AttributeError, TypeError) as error:
        raise ConfigError(f"{file}: not valid YAML: {error}") from None


def _without_dialect(schema: dict[str, Any]) -> dict[str, Any]:
    """A schema that names its dialect is given that dialect's validator in place of ours."""
    return {key: value for key, value in schema.items() if key != "$schema"}


@cache
def _schemas() -> dict[str, Any]:
    return {
        file.name: DRAFT202012.create_resource(_without_dialect(yaml.load(file.read_bytes(), _SafeLoader)))
        for file in (project_folder() / "workflow" / "schemas").glob("*.schema.yaml")
    }


def keys_of(schema: str) -> list[str]:
    return list(_schemas()[f"{schema}.schema.yaml"].contents["properties"])


@cache
def _validator(schema: str) -> Draft202012Validator:
    # To the standard, 1000.0 is an integer. To `range` it is not.
    types = Draft202012Validator.TYPE_CHECKER.redefine("integer", lambda _, value: type(value) is int)
    strict = extend(Draft202012Validator, type_checker=types)
    return strict(
        _schemas()[f"{schema}.schema.yaml"].contents,
        registry=Registry().with_resources(_schemas().items()).crawl(),
    )


def _make_integers(content: Any, errors: Iterable[ValidationError]) -> None:
    """Where an integer is wanted, turn a whole number such as 1e3 into one."""
    for error in errors:
        _make_integers(content, error.context or [])
        number, path = error.instance, list(error.absolute_path)
        wanted = error.validator == "type" and "integer" in str(error.validator_value)
        if wanted and path and isinstance(number, float) and number.is_integer():
            reduce(getitem, path[:-1], content)[path[-1]] = int(number)


def validate(content: Any, schema: str, file: Path | str, key: str = "") -> None:
    """Raise an error that names the key at fault. Whole numbers become integers where those are wanted."""
    if errors := list(_validator(schema).iter_errors(content)):
        _make_integers(content, errors)
        errors = list(_validator(schema).iter_errors(content))
    error = best_match(errors)
    if error is None:
        return
    if error.validator == "required":  # a misspelt key is both missing and unknown
        beside = [each for each in errors if each.absolute_path == error.absolute_path]
        error = next((each for each in beside if each.validator == "additionalProperties"), error)
    path, problem = [key, *map(str, error.absolute_path)], error.message
    if (
        error.validator == "additionalProperties"
        and isinstance(error.schema, dict)
        and isinstance(error.instance, dict)
    ):
        known, patterns = error.schema.get("properties", {}), error.schema.get("patternProperties", {})
        unknown = next(
            k for k in error.instance if k not in known and not any(re.search(p, k) for p in patterns)
        )
        path, problem = [*path, unknown], not_among(unknown, known, "key")
    elif error.validator == "type" and str(error.validator_value) in _KINDS:
        problem = f"it must be {_KINDS[str(error.validator_value)]}, but is {error.instance!r}"
    if len(problem) > 300 and error.validator != "additionalProperties":
        problem = f"{problem[:120]} ... {problem[-120:]}"
    raise mistake(file, ".".join(filter(None, path)), problem)
