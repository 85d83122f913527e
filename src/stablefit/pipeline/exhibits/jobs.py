"""The jobs that make a paper's tables, figures and macros.

Starting Python costs more than most exhibits do, so one job makes all of a paper's tables, and one its
figures. It passes over each exhibit whose own stamp is current. Beside an exhibit lies a hidden record of
what the report needs to show it, and of the labels that it used.
"""

import multiprocessing
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from stablefit.display.latex import escape_latex
from stablefit.pipeline.config.exhibits import Exhibit
from stablefit.pipeline.config.findings import TailRule
from stablefit.pipeline.config.plan import Paper
from stablefit.pipeline.exhibits.labels import Labels
from stablefit.pipeline.exhibits.selection import Sources
from stablefit.pipeline.files import content_hash, read_json, write_json
from stablefit.pipeline.job import Recipe, recipe
from stablefit.pipeline.own_code import own_hash
from stablefit.pipeline.stamps import is_current, remove_stamp, write_stamp
from stablefit.util.atomic import write_text

Maker = Callable[[Exhibit, Sources, Labels], dict[str, Any]]


class Order(NamedTuple):
    """All that one exhibit is made from, but for the labels. Files are named from its paper's results."""

    exhibit: Exhibit
    estimates: Mapping[str, Mapping[str, Sequence[str]]]  # by study and estimator
    tails: tuple[TailRule, ...]
    versions: tuple[str, ...]  # of Matplotlib, and of the user's code and style file

    @property
    def inputs(self) -> list[str]:
        names = ["values.json", "arrays.npz"] if self.exhibit.panels else ["values.json"]
        files = [f"{source}/{name}" for source in self.exhibit.sources for name in names]
        return files + [file for study in self.estimates.values() for each in study.values() for file in each]

    def outputs(self, folder: Path) -> list[Path]:
        return [folder / f"{self.exhibit.name}.{suffix}" for suffix in self.exhibit.suffixes]

    def record(self, folder: Path) -> Path:
        return folder / f".{self.exhibit.name}.json"

    def is_whole(self, folder: Path, labels: Mapping[str, str]) -> bool:
        """Whether its files are there, and show these labels."""
        try:
            used = read_json(self.record(folder))["labels"]
        except (OSError, ValueError):
            return False
        return all(map(Path.is_file, self.outputs(folder))) and used == {
            name: labels.get(name) for name in used
        }

    def accept(self, folder: Path, labels: Mapping[str, str]) -> None:
        """For --touch: say that it shows these labels."""
        if (file := self.record(folder)).is_file():
            record = read_json(file)
            write_json(file, record | {"labels": {name: labels.get(name) for name in record["labels"]}})


@cache
def _matplotlib() -> str:
    return version("matplotlib")


def recipe_of(paper: Paper, exhibit: Exhibit) -> Recipe:
    wanted, studies = (
        exhibit.estimators(),
        [paper.studies[name] for name in exhibit.sources if name in paper.studies],
    )
    estimates = {
        study.name: {
            each.name: study.estimate_files([each.name])
            for each in study.estimators
            if wanted is None or each.name in wanted
        }
        for study in studies
    }
    if exhibit.kind == "table":
        tails: tuple[TailRule, ...] = ()
        if exhibit.relative_to is not None:
            inherited = [
                {"source": each.name, "estimator": paper.inherits_tails[each.name]} for each in studies
            ]
            tails = (*(TailRule(where, times_alpha=1) for where in inherited), *paper.findings.tails)
        return recipe(Order(exhibit, estimates, tails, ()), "pipeline.exhibits.tables")
    versions = [_matplotlib(), content_hash(exhibit.style.mplstyle) if exhibit.style.mplstyle else ""]
    versions += [own_hash(exhibit.file, exhibit.options)] if exhibit.file else []
    modules = ["pipeline.exhibits.figures", *(["pipeline.results"] if exhibit.file else [])]
    return recipe(Order(exhibit, estimates, (), tuple(versions)), *modules)


def is_made(made_from: Recipe, folder: Path, labels: Mapping[str, str]) -> bool:
    order = made_from.spec
    return order.is_whole(folder, labels) and is_current(order.outputs(folder)[0], made_from)


def make_exhibits(make: Maker, folder: Path, labels: Mapping[str, str], recipes: Sequence[Recipe]) -> None:
    """Each of them, current or not."""
    sources = Sources(folder)
    for made_from in recipes:
        order, used = made_from.spec, Labels(labels)
        remove_stamp(order.outputs(folder)[0])
        sources.estimates, sources.tails = order.estimates, order.tails
        write_json(order.record(folder), make(order.exhibit, sources, used) | {"labels": used.asked})
        write_stamp(order.outputs(folder)[0], made_from, [folder / file for file in order.inputs])


def update_exhibits(
    make: Maker, recipes: Sequence[Recipe], labels: Mapping[str, str], index: Path, workers: int = 1
) -> None:
    """Make those that are out of date, and write the records of all to `index`."""
    folder = index.parent
    stale = [each for each in recipes if not is_made(each, folder, labels)]
    work, workers = partial(make_exhibits, make, folder, labels), min(workers, len(stale))
    if workers > 1:  # a forked process has its modules loaded already
        with ProcessPoolExecutor(workers, multiprocessing.get_context("fork")) as pool:
            list(pool.map(work, [stale[first::workers] for first in range(workers)]))
    else:
        work(stale)
    write_json(index, {each.spec.exhibit.name: read_json(each.spec.record(folder)) for each in recipes})


def write_macros(commands: Mapping[str, str], findings: Path, path: Path) -> None:
    """A command for each of the paper's `numbers`, and one with SE at its end for its Monte Carlo error."""
    found, lines = read_json(findings), ["% The numbers of this run, for the text of a manuscript."]
    for name, command in commands.items():
        for suffix, texts in (("", found["numbers"]), ("SE", found.get("errors", {}))):
            text = escape_latex(texts.get(name, "(not available)"))
            text = text.replace("$-$", r"\ensuremath{-}").replace(",", "{,}")  # for use in formulas too
            lines.append(rf"\newcommand{{\{command}{suffix}}}{{{text}}}% {name}")
    write_text(path, "\n".join(lines) + "\n")
