"""`read_results`: a run's summaries and estimates as frames, and any one of its samples and fits again."""

from __future__ import annotations

import json
import random
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import chdir, contextmanager
from numbers import Integral
from pathlib import Path
from typing import Any

import lazy_loader
import numpy as np
import pandas as pd

from stablefit.errors import DataError
from stablefit.pipeline.config.cells import Cell, as_cell, described, identity
from stablefit.pipeline.config.mistakes import not_among
from stablefit.pipeline.config.sources import Study
from stablefit.pipeline.files import read_json
from stablefit.pipeline.own_code import forget_own_code
from stablefit.pipeline.stamps import has_newer_inputs
from stablefit.pipeline.steps.store import Columns, joined, read_groups
from stablefit.pipeline.steps.values import read_values, summary_rows
from stablefit.util.atomic import PathLike

# Only `sample` and `replay` need these, which load the whole library.
loading = lazy_loader.load("stablefit.pipeline.config.loading", suppress_warning=True)
simulate = lazy_loader.load("stablefit.pipeline.steps.simulate", suppress_warning=True)
estimate = lazy_loader.load("stablefit.pipeline.steps.estimate", suppress_warning=True)

_RUN = re.compile(r"(?P<preset>\w+?)(?:-seed(?P<seed>\d+))?(?:-x(?P<multiplier>\d+))?")


@contextmanager
def _as_in_a_job(folder: Path) -> Iterator[None]:
    """Work where the run did, on the user's files as they are now; then put the global generators back."""
    states = random.getstate(), np.random.get_state()  # noqa: NPY002
    try:
        with chdir(folder.parents[2]):
            yield
    finally:
        forget_own_code()
        random.setstate(states[0])
        np.random.set_state(states[1])  # noqa: NPY002


class Results:
    """One paper's results in one run. `read_results` gives it.

    A cell is chosen by keywords, such as ``n=45``. A dotted key is written ``noise={"alpha": 1.5}`` or
    ``**{"noise.alpha": 1.5}``. Keys that have one value in the study can be left out.
    """

    def __init__(self, folder: Path, config: Path) -> None:
        self._folder, self._config = folder, config

    def __repr__(self) -> str:
        return f"<Results in {self._folder}>"

    def _values_file(self, source: str) -> Path:
        built = [file.parent.name for file in sorted(self._folder.glob("*/values.json"))]
        if source not in built:
            raise ValueError(f"{self._folder} has no finished results: {not_among(source, built, 'study')}")
        if has_newer_inputs(file := self._folder / source / "values.json", self._folder.parents[2]):
            warnings.warn(
                f"the summary of {source} is older than its fits, as the last run did not end", stacklevel=4
            )
        return file

    @property
    def summary(self) -> pd.DataFrame:
        """A row for each source, cell, estimator, parameter and statistic, with its `value` and `se`."""
        if not (files := sorted(self._folder.glob("*/values.json"))):
            raise ValueError(f"{self._folder} has no finished results; run the workflow first")
        header, rows = summary_rows(
            read_values([self._values_file(file.parent.name) for file in files]).values
        )
        return pd.DataFrame(list(rows), columns=header)

    def _fits(self, study: str) -> Iterator[Columns]:
        """Those that the summaries rest on. An earlier release may have left others beside them."""
        counts = read_values([self._values_file(study)]).select({"parameter": "", "statistic": "failed"})
        wanted = {(identity(each.cell), each.estimator): each.replications + each.failed for each in counts}
        done = dict.fromkeys(wanted, 0)
        for name in dict.fromkeys(each.estimator for each in counts):
            files = (self._folder / study).glob(f"estimates/*/{name}-*.parquet")
            newest = {
                int(f.stem.rpartition("-")[2]): f for f in sorted(files, key=lambda f: f.stat().st_mtime)
            }
            for group in read_groups([newest[chunk] for chunk in sorted(newest)]):
                key = group["cell"][0], name
                if done.get(key) == group["replication"][0] < wanted.get(key, 0):
                    done[key] += len(group["cell"])
                    yield group
        if not wanted or done != wanted:
            cause = (
                "its estimates are missing, or are not those of its summary" if wanted else "it is no study"
            )
            raise DataError(f"{self._folder / study}: {cause}")

    def estimates(self, study: str) -> pd.DataFrame:
        """A row for each fit of a study.

        Parameters
        ----------
        study : str
            Its name in the config.

        Returns
        -------
        DataFrame
            The cell's keys, `replication`, `estimator`, each parameter and its ``se.<name>``, and any
            ``lower.<name>``, ``upper.<name>`` and ``pvalue.<name>``. `failure` is empty, or says why the fit
            failed; a user's estimator also has its `traceback` and `warning`. A parameter that has the name
            of a key of the grid is called ``estimate.<name>``.
        """
        fits = pd.DataFrame(joined(list(self._fits(study))))
        codes, names = pd.factorize(fits.pop("cell"))
        cells = pd.DataFrame(list(map(json.loads, names)))
        shared = [key for key in cells if key in fits]
        varied = [key for key in shared if cells[key].nunique(dropna=False) > 1]
        cells = cells.drop(columns=[key for key in shared if key not in varied]).iloc[codes]
        last = [name for name in ("failure", "flags", "warning", "traceback", "seconds") if name in fits]
        fits = fits[[*fits.columns.drop(last), *last]].rename(
            columns={key: f"estimate.{key}" for key in varied}
        )
        return pd.concat([cells.reset_index(drop=True), fits], axis=1)

    def _find(self, name: str, replication: int, keys: Mapping[str, Any]) -> tuple[Study, Cell]:
        run, paper = _RUN.fullmatch(self._folder.parent.name), self._folder.name
        if not run:
            raise ValueError(f"{self._folder.parent} is not named as a run is, so its seed is not known")
        settings = {
            "preset": run["preset"],
            "seed": int(run["seed"] or 1),
            "multiplier": int(run["multiplier"] or 1),
        }
        config = self._config if self._config.is_dir() else loading.SHIPPED
        studies = (
            loading.load_plan(config, settings, loading.settings_file(config), [paper]).papers[paper].studies
        )
        if name not in studies:
            raise ValueError(not_among(name, studies, "study"))
        study, wanted = studies[name], as_cell(keys)
        for key in wanted:
            if key not in (known := dict.fromkeys(each for cell in study.cells for each in cell)):
                raise ValueError(not_among(key, known, "key"))
        found = [
            cell
            for cell in study.cells
            if all(cell.get(k) == v or (pd.isna(v) and k not in cell) for k, v in wanted.items())
        ]
        if len(found) != 1:
            choices = [
                described({k: cell[k] for k in study.grid or wanted if k in cell})
                for cell in found or study.cells
            ]
            problem = f"{len(found)} cells fit" if found else "no cell fits"
            shown = "; ".join(choices[:8]) + "; ..." * (len(choices) > 8)
            raise ValueError(
                f"in the study {name}, {problem} {described(wanted) or 'no keys'}. Choose among: {shown}"
            )
        if not (isinstance(replication, Integral) and 0 <= replication < study.replications):
            raise ValueError(f"replication must be from 0 to {study.replications - 1}, not {replication!r}")
        return study, found[0]

    def _sample(self, study: Study, cell: Cell, replication: int) -> dict[str, Any]:
        """It warns if the config or a user's generator no longer gives what it gave in the run."""
        draw, folder = simulate.replications_of(study.sampler, cell), self._folder / study.name
        drawn = [each for file in folder.glob("samples-*.json") for each in read_json(file)["segments"]]
        cells = [each["cell"] for each in drawn]
        if not drawn and (folder / "values.json").is_file():  # of an earlier release
            cells = [each.cell for each in read_values([folder / "values.json"]).values]
        if cells and cell not in cells:
            warnings.warn(f"the config has changed: the run had no cell with {described(cell)}", stacklevel=3)
        for each in drawn:
            if "checksum" in each and each["cell"] == cell and each["first"] <= replication < each["stop"]:
                again = [np.array([each["first"]]), *draw(each["first"]).values()]
                if simulate.checksum(again) != each["checksum"]:
                    warnings.warn(
                        f"{study.sampler.generator} has changed, so this is not the run's sample",
                        stacklevel=3,
                    )
        if study.sampler.generator:  # an earlier release kept the samples, and has no checksums
            for group in read_groups(sorted(folder.glob("samples-*.parquet"))):
                if group["cell"][0] == identity(cell) and replication in group["replication"]:
                    return estimate.samples_in(group)[replication - group["replication"][0]]
        return draw(int(replication))

    def sample(self, study: str, replication: int, **cell: Any) -> Any:
        """One replication's data, drawn again from its seed.

        Parameters
        ----------
        study : str
            Its name in the config.
        replication : int
            Its number, counted from 0.
        **cell
            The keys that choose the cell.

        Returns
        -------
        array or tuple
            What the estimators got: x, or the pair y, X.
        """
        with _as_in_a_job(self._folder):
            sample = self._sample(*self._find(study, replication, cell), replication)
        return sample["x"] if "x" in sample else (sample["y"], sample["X"])

    def replay(self, study: str, estimator: str, replication: int, **cell: Any) -> Any:
        """Run one fit again in this process, with the same sample and the same random stream.

        Your code is read as it is now, and its errors are raised, so a debugger can follow it.

        Parameters
        ----------
        study, estimator : str
            Their names in the config.
        replication : int
            Its number, counted from 0.
        **cell
            The keys that choose the cell.

        Returns
        -------
        object
            What your function returns; or, for one of our methods, the `Fit`.
        """
        with _as_in_a_job(self._folder):
            found, chosen = self._find(study, replication, cell)
            if estimator not in (names := [each.name for each in found.estimators]):
                raise ValueError(not_among(estimator, names, "estimator"))
            fitter = estimate.fitter_of(found.estimator(estimator), found.sampler, chosen)
            return fitter.replay(self._sample(found, chosen, replication), int(replication))


def _only(name: str | None, found: list[str], what: str, folder: Path) -> str:
    if name is None and len(found) != 1:
        advice = f"has the {what}s {', '.join(found)}; choose one with {what}=" if found else f"has no {what}"
        raise ValueError(f"{folder} {advice}")
    if name is not None and name not in found:
        raise ValueError(f"{folder}: {not_among(name, found, what)}")
    return name or found[0]


def _folders_in(folder: Path) -> list[str]:
    return sorted(each.name for each in folder.glob("[!.]*/") if each.is_dir() and each.name != "logs")


def read_results(
    folder: PathLike = ".",
    paper: str | None = None,
    *,
    run: str | None = None,
    config: PathLike | None = None,
) -> Results:
    """Open the results that the pipeline has stored, in this release or an earlier one.

    Parameters
    ----------
    folder : path
        The folder that holds `config/` and `results/`. It may also be a run's or a paper's folder of results.
    paper : str, optional
        The name of the paper's file, without ``.yaml``. It is needed if the run has several.
    run : str, optional
        A folder of `results/`, such as "quick" or "paper-seed7". By default it is "paper", or the only one.
    config : path, optional
        The config's folder, if it does not lie beside `results/`.

    Returns
    -------
    Results
        It has `summary`, `estimates(study)`, `sample(study, ...)` and `replay(study, estimator, ...)`.

    Examples
    --------
    >>> import stablefit as sf
    >>> results = sf.read_results("my-study", paper="mine")  # doctest: +SKIP
    >>> fits = results.estimates("slopes")  # doctest: +SKIP
    >>> y, X = results.sample("slopes", replication=71, wild=0.2)  # doctest: +SKIP
    >>> results.replay("slopes", "theil_sen", replication=71, wild=0.2)  # doctest: +SKIP
    """
    path = Path(folder).expanduser().absolute()
    path = path / "results" if (path / "results").is_dir() else path
    places = [each for each in (path, *path.parents[:2]) if each.name == "results"]
    if not (places and path.is_dir()):
        raise ValueError(f"there is no folder results/ in {folder}; run the workflow there first")
    results, given = places[0], [*path.relative_to(places[0]).parts, None, None]
    runs = _folders_in(results)
    run = given[0] or run or ("paper" if "paper" in runs else None)
    path = results / _only(run, runs, "run", results)
    path = path / _only(paper or given[1], _folders_in(path), "paper", path)
    return Results(path, Path(config).absolute() if config else results.parent / "config")
