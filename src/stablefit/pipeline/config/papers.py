"""From a paper's file to a `Paper`, with the checks that a schema cannot make."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache, partial
from itertools import product
from pathlib import Path
from typing import Any

from stablefit.estimators.catalogue import METHODS, methods_of
from stablefit.laws.catalogue import NOISES, noise_law
from stablefit.laws.noise import NoiseError
from stablefit.pipeline.config.cells import (
    REGRESSOR_KEYS,
    Cell,
    as_cell,
    flatten,
    identity,
    listed,
    matches,
    nest,
    part,
)
from stablefit.pipeline.config.exhibits import Exhibits, parse_exhibits
from stablefit.pipeline.config.findings import check_findings, parse_findings
from stablefit.pipeline.config.mistakes import mistake, not_among, require
from stablefit.pipeline.config.plan import STUDY_STATISTICS, Paper, Settings
from stablefit.pipeline.config.printed import check_printed
from stablefit.pipeline.config.reading import read_yaml, validate
from stablefit.pipeline.config.sources import (
    Application,
    Computation,
    DataFile,
    DataFit,
    Estimator,
    OwnFunction,
    Sampler,
    Study,
)
from stablefit.pipeline.own_code import defined_names, own_hash

Given = Mapping[str, Any]  # a part of the file, once it has passed the schema
_CHUNK = 20_000  # samples in a job, by default
_VALUE_KEYS = ("source", "estimator", "parameter", "statistic")
_LATER_STATISTICS = ("length", "no_interval", "no_se")  # a user's own of these names takes the place of ours


def expand(source: Given) -> list[Cell]:
    """The cells of a `design` crossed with a `grid`, or with each of a list of grids."""
    design, cells = flatten(source.get("design", {})), []
    for grid in listed(source.get("grid", {})):
        for values in product(*grid.values()):
            cell = design | flatten(dict(zip(grid, values, strict=True)))
            laws = [key for key in cell if key.endswith(".law") and str(cell[key]) in NOISES]
            for key in laws if "generator" not in source else ():
                for name, default in NOISES[cell[key]].defaults().items():
                    cell.setdefault(key.removesuffix("law") + name, default)
            cells.append(as_cell(cell))
    return cells


class _Parser:
    """Builds the sources of one paper's file."""

    def __init__(self, file: Path, content: Given, settings: Settings) -> None:
        self.file, self.settings, self.defined = file, settings, content.get("estimators", {})
        self.names_in = cache(defined_names)

    def path(self, name: str, key: str) -> Path:
        path = self.file.parent.parent / name
        if not (len(path.name) < 200 and path.is_file()):
            raise mistake(self.file, f"{key}.file", f"there is no file {path}")
        return path

    def check_function(self, file: str, name: str, key: str, *, r_too: bool = False) -> Path:
        path = self.path(file, key)
        if path.suffix.lower() == ".r" and not r_too:
            raise mistake(self.file, f"{key}.file", "only an estimator can be written in R")
        try:
            names = self.names_in(path)
        except (SyntaxError, ValueError) as error:
            line = f"line {getattr(error, 'lineno', None) or 1}"
            raise mistake(path, line, f"{type(error).__name__}: {getattr(error, 'msg', error)}") from None
        if names is not None and name not in names:
            problem = f"{path} defines no function {name!r}: {not_among(name, names, 'name')}"
            raise mistake(self.file, f"{key}.function", problem)
        return path

    def function(
        self, given: Given, default: str, key: str, settings: Any = None, *, r_too: bool = False
    ) -> OwnFunction:
        """`settings` are what the function gets from the config beside its `options`."""
        name, options = given.get("function", default), given.get("options", {})
        path = self.check_function(given["file"], name, key, r_too=r_too)
        return OwnFunction(str(path), name, own_hash(path, [options, settings]), options)

    def limit(self, name: str, amount: float, key: str) -> None:
        if amount > (limit := getattr(self.settings.limits, name)):
            remedy = f"raise limits.{name} in config.yaml"
            raise mistake(self.file, key, f"{amount:,} is above the limit of {limit:,}; {remedy}")

    def estimator(self, name: str, model: str, user: Given, key: str) -> Estimator:
        """A name that the paper does not define is the method of that name, with its defaults."""
        given = self.defined.get(name, {})
        home = f"estimators.{name}" if name in self.defined else f"{key}.estimators"
        common = {"cases": tuple(given.get("cases", ())), "inference": given.get("inference", False)}
        options = given.get("options", {})
        if "file" in given:
            own = self.function(
                given | {"options": {}}, "estimate", home, [options, common["cases"]], r_too=True
            )
            return Estimator(name, model, f"own_{name}", own=own, options=options, **common)
        methods, chosen = methods_of(model), given.get("method", name)
        if name in self.defined:
            require(chosen, methods, self.file, home, "method")
        require(name, [*self.defined, *methods], self.file, home, "estimator")
        method = methods[chosen]
        cases = [(f"{home}.cases.{i}", case) for i, case in enumerate(common["cases"])]
        for place, holder in [(home, given), (key, user), *cases]:
            try:
                method.with_options(holder.get("options", {}), in_config=True)
            except ValueError as error:
                raise mistake(self.file, f"{place}.options", str(error)) from None
        if "generator" not in user:  # we know nothing of the noise that a user draws
            common |= {"centre": method.theory.centre, "inherits_tails": method.theory.inherits_tails}
        options = user.get("options", {}) | options
        return Estimator(name, model, chosen, method.__module__, options=options, **common)

    def cells(self, kind: str, source: Given, key: str) -> tuple[Cell, ...]:
        count = sum(math.prod(map(len, grid.values())) for grid in listed(source.get("grid", {})))
        self.limit("cells", count, f"{key}.grid")
        cells, seen, valid = expand(source), set(), set[str]()
        for cell in cells:
            if (name := identity(cell)) in seen:
                raise mistake(self.file, f"{key}.grid", f"this cell appears twice: {name}")
            seen.add(name)
            nested = nest(cell)  # the schema judges each part on its own, and a large grid repeats its parts
            if not (parts := {repr((sorted(nested), each)) for each in nested.items()}) <= valid or not parts:
                validate({kind: nested}, "cell", self.file, f"{key} (design and grid)")
                valid |= parts
            if kind != "generator":
                self.check_design(cell, key)
            if isinstance(n := cell.get("n"), int) and isinstance(k := cell.get("regressors.count", 1), int):
                self.limit("sample_size", n * k, f"{key} (n times the regressors)")
        return tuple(cells)

    def check_design(self, cell: Cell, key: str) -> None:
        for name in ("noise", "regressors"):
            try:
                if given := part(cell, name):
                    noise_law(given, REGRESSOR_KEYS)
            except NoiseError as error:
                raise mistake(self.file, f"{key} (design and grid).{name}.{error.key}", str(error)) from None
        for name in part(cell, "truth"):
            if name.startswith("x") and int(name[1:]) > cell["regressors.count"]:
                raise mistake(self.file, f"{key}.design.truth.{name}", "there are fewer regressors than that")

    def model_for(self, study: Given, key: str) -> str:
        """A study with its own generator needs a model only for our estimators, which may settle it."""
        ours = [name for name in study["estimators"] if "file" not in self.defined.get(name, {})]
        if not ours:
            return "own"
        known = dict.fromkeys(each.name for each in METHODS)
        methods = {self.defined.get(name, {}).get("method", name) for name in ours}
        for name in methods:
            require(name, {**self.defined, **known}, self.file, f"{key}.estimators", "estimator")
        models = {each.model for each in METHODS if methods <= set(methods_of(each.model))}
        if len(models) != 1:
            raise mistake(
                self.file, key, "say which `model` our estimators fit: law, regression or autoregression"
            )
        return models.pop()

    def study(self, name: str, given: Given) -> Study:
        key, settings = f"studies.{name}", self.settings
        model = given.get("model") or self.model_for(given, key)
        if "generator" in given:
            generator = self.function(
                given["generator"], "generate", f"{key}.generator", [given.get("design"), given.get("grid")]
            )
            sampler = Sampler(name, settings.seed, generator=generator)
        else:
            sampler = Sampler(name, settings.seed, model)
        if "quantile" in given and model != "law":
            raise mistake(self.file, f"{key}.quantile", "only a study of a law has quantiles")
        cells = self.cells(sampler.model or "generator", given, key)
        replications = int(min(given["replications"], settings.max_replications))
        if replications > 1:  # a single draw stays one
            replications *= settings.multiplier * settings.multiply.get(self.file.stem, {}).get(name, 1)
        chunk = settings.chunk or given.get("chunk", _CHUNK)
        self.limit("samples", len(cells) * replications, f"{key}.replications")
        self.limit("chunks", len(cells) * replications // chunk, key)
        reference = given.get("reference", given["estimators"][0])
        require(reference, given["estimators"], self.file, f"{key}.reference", "estimator")
        statistics = {}
        for label, each in given.get("statistics", {}).items():
            if label in STUDY_STATISTICS and label not in _LATER_STATISTICS:
                raise mistake(
                    self.file, f"{key}.statistics.{label}", "we compute that one; choose another name"
                )
            statistics[label] = self.function(each, label, f"{key}.statistics.{label}")
        keys = dict.fromkeys(k for cell in cells for k in cell)
        grid = tuple(k for k in keys if any(cell.get(k) != cells[0].get(k) for cell in cells))
        estimators = tuple(self.estimator(each, model, given, key) for each in given["estimators"])
        theory = {each: given[each] for each in ("cramer_rao", "quantile") if each in given}
        return Study(sampler, cells, grid, replications, chunk, estimators, reference, statistics, **theory)

    def data_fit(self, given: Given, key: str) -> DataFit:
        estimators = tuple(self.estimator(each, given["model"], given, key) for each in given["estimators"])
        if simulations := given.get("simulations"):
            self.limit("simulations", simulations, f"{key}.simulations")
            simulations = int(min(simulations, self.settings.max_simulations))
        order = given.get("options", {}).get("order")
        return DataFit(given["model"], estimators, order, simulations, given.get("limit_alpha"))

    def application(self, name: str, given: Given) -> Application:
        key, data = f"applications.{name}", given["data"]
        if "url" in data:
            file = DataFile(data["file"], data["url"], data["sha256"])
        else:
            file = DataFile(str(self.path(data["file"], f"{key}.data")))
        fits = {label: self.data_fit(fit, f"{key}.fits.{label}") for label, fit in given["fits"].items()}
        return Application(name, self.settings.seed, file, data, fits)

    def computation(self, name: str, given: Given) -> Computation:
        return Computation(given["kind"], self.cells(given["kind"], given, f"computations.{name}"))


def _check_selection(paper: Paper, sources: Any, where: Given, keys: Given, key: str) -> None:
    """The sources exist, they have the keys and the statistics that are named, and `where` selects a cell."""
    cells: list[Cell] = []
    for source in listed(sources):
        require(source, paper.sources, paper.file, f"{key}.source", "source")
        if source in paper.findings.evidence:  # its cells are known only once it has run
            return
        if source in paper.applications:
            for name, fit in paper.applications[source].fits.items():
                estimators = ["", *(each.name for each in fit.estimators)]
                cells.append({"fit": name, "order": None, "source": source, "estimator": estimators})
        else:
            named = {"source": source, "estimator": paper.estimators_of(source)}
            cells += [
                cell | named for cell in (paper.studies.get(source) or paper.computations[source]).cells
            ]
    names = dict.fromkeys([*(name for cell in cells for name in cell), *_VALUE_KEYS])
    heads = dict.fromkeys(name.partition(".")[0] for name in names)  # `noise` stands for all of its keys
    for place, given in {"where": list(where), **keys}.items():
        for name in listed(given):
            known = names if place in ("where", "match", "rate_in") else names | heads
            require(name, known, paper.file, f"{key}.{place}", "key")
    statistics = [name for source in listed(sources) for name in paper.statistics_of(source) or ()]
    statistics += ["qq_correlation"] * (not key.startswith("exhibits."))
    for name in listed(where.get("statistic", [])):
        require(name, dict.fromkeys(statistics), paper.file, f"{key}.where.statistic", "statistic")
    design = {name: want for name, want in where.items() if name not in _VALUE_KEYS[1:]}
    for cell in filter(partial(matches, where=design), cells):
        if (
            "estimator" not in where
            or not cell["estimator"]
            or {*cell["estimator"]} & {*listed(where["estimator"])}
        ):
            return
    raise mistake(paper.file, f"{key}.where", "no cell and estimator of the source has these values")


def _check_findings(paper: Paper, parser: _Parser) -> None:
    findings, exhibits = paper.findings, paper.exhibits.items
    prose = {f"method.{i}": text for i, text in enumerate(paper.method)}
    prose |= {f"exhibits.{name}.caption": each.caption for name, each in exhibits.items()}
    sources = [name for name in paper.sources if name not in findings.evidence]
    check_findings(findings, paper.file, sources, exhibits, prose)
    for name, each in findings.evidence.items():
        parser.check_function(each.file, each.function, f"evidence.{name}")
    for query in findings.queries:
        for where in query.selections:
            _check_selection(paper, list(query.sources), where, {"rate_in": query.rate_in or []}, query.key)
    estimators = {source: paper.estimators_of(source) or () for source in sources}
    statistics = {source: paper.statistics_of(source) or () for source in sources}
    for table, file in paper.printed_files.items():
        for reading in findings.printed[table]:
            _check_selection(
                paper, reading.source, {}, {"match": [*reading.match.values()]}, f"printed.{table}"
            )
        if not file.is_file():
            raise mistake(paper.file, f"printed.{table}", f"there is no file {file}")
        check_printed(file, findings.printed[table], estimators, statistics)


def load_paper(file: Path, settings: Settings) -> Paper:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", file.stem) or file.stem in ("all", "logs"):
        problem = "it takes letters, digits and _ only, starts with a letter, and is neither all nor logs"
        raise mistake(file, "its name", f"a paper's file name is also its target, so {problem}")
    content = read_yaml(file)
    validate(content, "paper", file)
    parser = _Parser(file, content, settings)
    for name, each in parser.defined.items():
        if "file" in each:
            parser.path(each["file"], f"estimators.{name}")
    paper = Paper(
        name=file.stem,
        file=file,
        **{
            key: content[key]
            for key in ("title", "citation", "provenance", "position", "optional")
            if key in content
        },
        method=tuple(content.get("method", ())),
        labels={**settings.labels, **content.get("labels", {})},
        studies={name: parser.study(name, each) for name, each in content.get("studies", {}).items()},
        applications={
            name: parser.application(name, e) for name, e in content.get("applications", {}).items()
        },
        computations={
            name: parser.computation(name, e) for name, e in content.get("computations", {}).items()
        },
        findings=parse_findings(content),
        exhibits=Exhibits({}, {}, ()),
    )
    for name in paper.sources:
        if paper.sources.count(name) > 1:
            raise mistake(file, name, "another source has this name")
    paper = replace(paper, exhibits=parse_exhibits(content, file, partial(_check_selection, paper)))
    for name, each in paper.exhibits.items.items():
        if each.file:
            parser.check_function(content["exhibits"][name]["file"], each.function, f"exhibits.{name}")
    _check_findings(paper, parser)
    return paper
