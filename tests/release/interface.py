"""The names that a release offers. Run this with a release's Python to record them."""

import inspect
import json
from importlib import import_module
from pathlib import Path

import stablefit as sf
from stablefit.cli.main import build_parser

RECORDED = Path(__file__).with_name("interface.json")
# Users' copies of the papers' config and scripts import these.
INNER = {
    "solvers.lad": ["solve_lad"],
    "pipeline.folders": ["project_folder", "copy_folder"],
    "arch": ["StableDistribution"],
    **{f"pipeline.verdicts.{name}": ["main"] for name in ("baseline", "mutation", "calibration")},
    "pipeline.report.page": ["main"],
}
# The reference leaves these out. They are the package's own.
UNPROMISED = {"covariance", "noise_sample"}


def arguments(function):
    """Those that can be given by position, in their order, and those that can only be named."""
    found = inspect.signature(function).parameters.values()
    return [
        [each.name for each in found if each.kind is each.POSITIONAL_OR_KEYWORD],
        [each.name for each in found if each.kind is each.KEYWORD_ONLY],
    ]


def interface():
    things = {name: getattr(sf, name) for name in sf.__all__}
    for module, names in INNER.items():
        things |= {f"{module}.{name}": getattr(import_module(f"stablefit.{module}"), name) for name in names}
    for name, thing in list(things.items()):
        if inspect.isclass(thing) and not issubclass(thing, Warning) and name != "arch.StableDistribution":
            members = [each for each in dir(thing) if each[0] != "_" and each not in UNPROMISED]
            things |= {f"{name}.{each}": getattr(thing, each) for each in members}
    found = {name: arguments(each) if inspect.isfunction(each) else [[], []] for name, each in things.items()}
    for name, parser in build_parser()._subparsers._group_actions[0].choices.items():
        found[f"stablefit {name}"] = [[], sorted(parser._option_string_actions)]
    return found


if __name__ == "__main__":
    lines = [f"{json.dumps(name)}: {json.dumps(value)}" for name, value in interface().items()]
    RECORDED.write_text("{\n" + ",\n".join(lines) + "\n}\n")
