"""Reading a YAML file against a schema. Every error names the file and the key."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator
from jsonschema.exceptions import best_match
from referencing import Registry
from referencing.jsonschema import DRAFT202012

from stablefit.errors import ConfigError

_MAX_BYTES, _MAX_NODES, _MAX_DEPTH = 200_000, 30_000, 30


class _Loader(yaml.SafeLoader):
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


def mistake(file: Path | str, key: str, problem: str) -> ConfigError:
    return ConfigError(f"{file}: {key or 'top level'}: {problem}")


def not_among(name: Any, known: Iterable[str], what: str) -> str:
    """A message for an unknown name, with the likeliest of the known ones."""
    names = [str(each) for each in known]
    guess = "".join(f" Did you mean {close!r}?" for close in get_close_matches(str(name), names, n=1))
    return f"unknown {what} {name!r}.{guess} Known: {', '.join(names) or 'none'}."


def _size(node: yaml.Node, known: dict[int, int], depth: int = 0) -> int:
    """The number of nodes, with aliases written out."""
    if depth > _MAX_DEPTH:
        raise RecursionError
    if id(node) not in known:
        items = [] if isinstance(node, yaml.ScalarNode) else node.value
        children = [child for item in items for child in (item if isinstance(item, tuple) else [item])]
        known[id(node)] = 1 + sum(_size(child, known, depth + 1) for child in children)
    return known[id(node)]


def read_yaml(file: Path) -> Any:
    try:
        if file.stat().st_size > _MAX_BYTES:
            raise mistake(file, "", f"it is larger than {_MAX_BYTES:,} bytes; split it into several files")
        loader = _Loader(file.read_bytes())
        node = loader.get_single_node()
        if node and _size(node, {}) > _MAX_NODES:
            raise mistake(
                file, "", f"its aliases make more than {_MAX_NODES:,} values; split it into several files"
            )
        return node and loader.construct_document(node)
    except yaml.reader.ReaderError as error:
        raise mistake(
            file, f"byte {error.position}", "this is not UTF-8 text; save the file as UTF-8"
        ) from None
    except ConfigError:
        raise
    except RecursionError:
        raise mistake(file, "", f"it is nested or aliased more than {_MAX_DEPTH} deep; flatten it") from None
    except OSError as error:
        raise ConfigError(f"{file}: {error.strerror}") from None
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise mistake(file, line, f"not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, ValueError, LookupError, AttributeError, TypeError) as error:
        raise ConfigError(f"{file}: not valid YAML: {error}") from None


@cache
def _validator(schema: Path) -> Draft202012Validator:
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    files = {
        file.name: DRAFT202012.create_resource(yaml.load(file.read_bytes(), loader))
        for file in schema.parent.glob("*.schema.yaml")
    }
    return Draft202012Validator(
        files[schema.name].contents, registry=Registry().with_resources(files.items())
    )


def validate(content: Any, schema: Path, file: Path | str, key: str = "") -> None:
    error = best_match(_validator(schema).iter_errors(content))
    if error is None:
        return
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
    elif len(problem) > 300:
        problem = f"{problem[:120]} ... {problem[-120:]}"
    raise mistake(file, ".".join(filter(None, path)), problem)
