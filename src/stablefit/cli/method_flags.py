"""The flags for the methods' options, which come from the methods' own declarations."""

import argparse
from collections import defaultdict
from typing import Any

from stablefit.data.names import split_names
from stablefit.estimators.catalogue import METHODS, methods_of
from stablefit.estimators.method import MODEL_OPTIONS
from stablefit.estimators.options import Choice, Columns, Domain, NamedValues, Option, Switch

_OWN_FLAGS = (*MODEL_OPTIONS, "workers")  # `fit_flags` has these


def _declared() -> dict[str, list[tuple[str, Option]]]:
    """For each option that has a flag, the methods that take it, each with its declaration."""
    found = defaultdict(list)
    for method in METHODS:
        for name, option in method.options().items():
            if method.public and option.domain.metavar is not None and name not in _OWN_FLAGS:
                found[name].append((f"{method.model} {method.name}", option))
    return found


def flag_of(option: str) -> str:
    return "--" + option.replace("_", "-")


def domains() -> dict[str, Domain]:
    """The options that have a flag."""
    return {name: users[-1][1].domain for name, users in _declared().items()}


def _parse(name: str, domain: Domain, text: str) -> Any:
    if isinstance(domain, Choice):
        text = next((word for word in domain.words if word.lower() == text.lower()), text)
    try:
        return domain.parse(text)
    except ValueError:
        needed = "NAME=VALUE, as in beta=0" if isinstance(domain, NamedValues) else domain.describe()
        raise ValueError(f"{flag_of(name)} needs {needed}, not {text!r}") from None


def _users(methods: list[str]) -> str:
    """Such as "law: mle, mel; regression: mel". A model stands alone if all its methods are meant."""
    parts = []
    for model in dict.fromkeys(method.split()[0] for method in methods):
        names = [method.split()[1] for method in methods if method.split()[0] == model]
        every = len(names) == len(methods_of(model, public_only=True))
        parts.append(model if every else f"{model}: {', '.join(names)}")
    return "; ".join(parts)


def _metavar(name: str, users: list[tuple[str, Option]]) -> str | None:
    """Methods may offer different choices for one option."""
    if not all(isinstance(option.domain, Choice) for _, option in users):
        return users[-1][1].domain.metavar
    words = [word for _, option in users for word in str(option.domain.metavar).strip("{}").split(",")]
    if name == "family":
        words.append("all")
    return "{" + ",".join(dict.fromkeys(words)) + "}"


def methods_help() -> str:
    models = dict.fromkeys(method.model for method in METHODS)
    return "all; " + "; ".join(
        f"{model}: {', '.join(methods_of(model, public_only=True))}" for model in models
    )


def add_method_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("options of some methods").add_argument
    for name, users in _declared().items():
        by_help = defaultdict(list)
        for method, option in users:
            by_help[option.help].append(method)
        meaning = "; ".join(f"{text} ({_users(methods)})" for text, methods in by_help.items())
        domain, keywords = users[-1][1].domain, dict[str, Any](help=meaning.replace("%", "%%"))
        if isinstance(domain, Switch):
            add(flag_of(name), action="store_const", const=True, **keywords)
        elif isinstance(domain, Columns):
            add(flag_of(name), type=split_names, action="extend", metavar=domain.metavar, **keywords)
        else:
            action = "append" if isinstance(domain, NamedValues) else "store"
            add(flag_of(name), action=action, metavar=_metavar(name, users), **keywords)


def given_options(arguments: argparse.Namespace) -> tuple[dict[str, Any], dict[str, list[str]]]:
    """The options that were given: those that are values, and those that name columns of the file."""
    values, columns = {}, {}
    for name, domain in domains().items():
        value = getattr(arguments, name)
        if value is None:
            continue
        if isinstance(domain, Columns):
            if not value or (domain.metavar == "COLUMN" and len(value) > 1):
                raise ValueError(f"{flag_of(name)} needs {domain.metavar}, named as in the file's heading")
            columns[name] = value
        elif isinstance(domain, NamedValues):
            values[name] = _parse(name, domain, ",".join(value))
        elif isinstance(domain, Switch):
            values[name] = value
        else:
            values[name] = _parse(name, domain, value)
    return values, columns
