"""Write the pages that come from the code: one for each method, the commands' flags, and the public names.

Run `python docs/generate.py` after changing a method's file or a flag. A test fails while a page is stale.
"""

import argparse
import inspect
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import stablefit
from stablefit.cli.main import build_parser
from stablefit.estimators.catalogue import METHODS
from stablefit.estimators.method import Method

DOCS = Path(__file__).resolve().parent
NOTICE = "<!-- Written by docs/generate.py from the code. Edit the code, and run that again. -->"
MODELS = {
    "law": ("A law", "sf.fit_law(x", "The values x_1, ..., x_n are independent draws from one law."),
    "regression": ("A regression", "sf.fit_regression(y, X", "The model is y = const + X b + noise."),
    "autoregression": (
        "An autoregression",
        "sf.fit_ar(x, order",
        "The model is x_t = const + phi1 x_(t-1) + ... + phip x_(t-p) + noise.",
    ),
}
INTERNAL = "covariance, intervals, noise_sample, on"  # attributes of a fit that are for the package's own use
PUBLIC = [method for method in METHODS if method.public]


def _table(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def _sentence(text: str) -> str:
    """With a full stop, and a capital unless it starts with a symbol such as `k,`."""
    start = (
        text[0].upper()
        if text.split()[0].rstrip(",").replace("-", "").isalpha() and len(text.split()[0]) > 1
        else text[0]
    )
    return start + text[1:].removesuffix(".") + "."


def _equations(method: type[Method[Any]]) -> str:
    """The plain functions that stand before the method's class in its file."""
    module, line = sys.modules[method.__module__], inspect.getsourcelines(method)[1]
    functions = [
        each
        for name, each in vars(module).items()
        if inspect.isfunction(each) and each.__module__ == module.__name__ and not name.startswith("_")
    ]
    return "\n\n".join(inspect.getsource(each) for each in functions if each.__code__.co_firstlineno < line)


def method_page(method: type[Method[Any]]) -> Iterator[str]:
    _, call, model = MODELS[method.model]
    theory, file = method.theory, method.__module__.replace(".", "/")
    yield f"# `{method.name}`: {method.title}, for {MODELS[method.model][0].lower()}"
    yield f'{model} Fit it with `{call}, method="{method.name}")`. The method is that of {method.reference}.'
    yield "## The equation"
    yield f"`src/{file}.py` states it as plain Python, and a test holds the fast search to that."
    yield f"```py\n{_equations(method)}```"
    yield "## The method, its assumptions and its use"
    yield inspect.cleandoc(method.__doc__ or "")
    yield "[Which estimator should I use?](../choosing.md) sets it against the others."
    yield "## What its theory gives"
    facts = [f"- Standard errors: {theory.standard_errors}."]
    if theory.centre:
        facts.append(f"- The constant, `const`, is the noise's {theory.centre}.")
    if theory.no_robust_covariance:
        facts.append(f"- It takes no `cov_type`: {theory.no_robust_covariance}.")
    if theory.caveat:
        facts.append(f"- {theory.caveat}")
    yield "\n".join(facts)
    yield "## Options"
    rows = [
        [f"`{name}`", f"`{option.default!r}`", _sentence(option.help), option.domain.describe()]
        for name, option in method.options().items()
        if not (theory.no_robust_covariance and name in ("cov_type", "groups"))
    ]
    yield _table(["Option", "Default", "Meaning", "Values"], rows)


def index_page() -> Iterator[str]:
    yield "# The methods"
    yield "Pass a method's short name as `method=` to a fitting function, or as `--method` to the command."
    for model, (heading, _, _) in MODELS.items():
        yield f"## {heading}"
        rows = [
            [f"[`{each.name}`]({model}_{each.name}.md)", _sentence(each.title), each.reference]
            for each in PUBLIC
            if each.model == model
        ]
        yield _table(["Method", "Name in full", "Source"], rows)
    pages = "\n".join(f"{each.model}: {each.name} <{each.model}_{each.name}>" for each in PUBLIC)
    yield f"```{{toctree}}\n:hidden:\n{pages}\n```"


def _flag(action: argparse.Action) -> str:
    name = ", ".join(action.option_strings) or action.dest
    if not action.option_strings or action.nargs == 0:
        return f"`{name}`"
    value = "{" + ",".join(map(str, action.choices)) + "}" if action.choices else action.dest.upper()
    return f"`{name} {action.metavar or value}`"


def flags_page() -> Iterator[str]:
    yield "# The commands' flags"
    yield "[The command line](command-line.md) explains these with examples."
    (commands,) = (each for each in build_parser()._actions if isinstance(each, argparse._SubParsersAction))
    for name, command in commands.choices.items():
        yield f"## `stablefit {name}`"
        actions = [each for each in command._actions if each.dest != "help"]
        rows = [[_flag(each), _sentence((each.help or "").replace("%%", "%"))] for each in actions]
        yield _table(["Argument", "Meaning"], rows)


def reference_page() -> Iterator[str]:
    yield "# The public names"
    yield "Each of these is `stablefit.NAME`. A method's options are on [its own page](methods/index.md)."
    for name in sorted(stablefit.__all__, key=lambda name: (name[0].isupper(), name)):
        value = getattr(stablefit, name)
        if inspect.isclass(value):
            inherited = "\n   :inherited-members:" if name == "Stable" else ""
            directive = (
                f"autoclass:: stablefit.{name}\n   :members:{inherited}\n   :exclude-members: {INTERNAL}"
            )
        elif inspect.isfunction(value):
            directive = f"autofunction:: stablefit.{name}"
        else:  # an object that stands in for one of SciPy's
            yield f"## `{name}`\n\nSee [Coming from SciPy](switching.md)."
            continue
        yield f"## `{name}`\n\n```{{eval-rst}}\n.. {directive}\n```"
    yield "## What `read_results` returns"
    yield "```{eval-rst}\n.. autoclass:: stablefit.pipeline.results.Results()\n   :members:\n```"
    yield "## `arch.fit`"
    yield "```{eval-rst}\n.. autofunction:: stablefit.arch.fit\n```"
    yield "## `arch.StableDistribution`"
    yield "```{eval-rst}\n.. autoclass:: stablefit.arch.StableDistribution\n```"


def pages() -> dict[Path, str]:
    found = {DOCS / "methods" / f"{each.model}_{each.name}.md": method_page(each) for each in PUBLIC}
    found |= {DOCS / "methods" / "index.md": index_page(), DOCS / "flags.md": flags_page()}
    found[DOCS / "reference.md"] = reference_page()
    return {path: "\n\n".join([NOTICE, *blocks]) + "\n" for path, blocks in found.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
