# The checked config, and the functions that give each rule its inputs, recipe and resources.
# A Snakefile shares its global names with Snakemake itself, so avoid the names of Python's modules.

import re
from collections import namedtuple
from pathlib import Path

from snakemake.exceptions import WorkflowError

from stablefit.pipeline.job import recipe  # first, as it makes the other imports quicker
from stablefit.estimators.catalogue import METHODS
from stablefit.pipeline.folders import project_folder
from stablefit.pipeline.planning import CHANGED, Planner, shown_parameters
from stablefit.pipeline.steps.estimate import Estimation
from stablefit.pipeline.steps.market import has_changed
from stablefit.pipeline.steps.own_estimator import require_r

GIVEN = dict(config)  # by --config, or by a workflow that includes ours
PLANNER = Planner(workflow, GIVEN)
PLAN, PREFIX, conclude = PLANNER.plan, PLANNER.prefix, PLANNER.conclude
RESULTS, REPORTS = f"results/{PLAN.settings.run}", f"reports/{PLAN.settings.run}"
LOGS = f"{RESULTS}/logs"
TEMPLATES = project_folder() / "reports" / "templates"
CONDA = str(project_folder() / "envs" / "environment.yaml")

# Each rule takes these constraints for itself, so that they bind no rule of a workflow that includes ours.
OURS = {
    "preset": re.escape(PLAN.settings.run),  # with the seed and the multiplier, if they are not the defaults
    "paper": "|".join(PLAN.papers),
    "study": r"\w+",
    "estimator": r"[\w.]+",
    "chunk": r"\d+",
}


def if_changed(output, recipe_of, when=None, first=None):
    """An input that is newer than a job's output only if the stamp beside that output is out of date.

    Snakemake itself sees a new recipe only while it has its records, and a new input only by its date.
    `when` gives another reason to run. `first` is called for a job that is out of date, and may refuse the run.
    """

    def changed(w):
        with PLANNER.stopping_at_mistakes():
            if not PLANNER.is_stale(output.format(**w), recipe_of(w), bool(when and when(w))):
                return ancient(CHANGED)
            if first:
                first(w)
            return CHANGED

    return changed


PLANNER.invocation.name_rule("simulate")


def target_name(paper):
    PLANNER.invocation.name_rule(paper)
    try:
        getattr(rules, paper)
    except WorkflowError:  # the name is free
        return paper
    raise WorkflowError(f"{PLAN.papers[paper].file}: its name is also its target, but a rule has that name")


def reported():
    """The papers that this run is for, and those built before."""
    targets = PLANNER.invocation.targets
    only_papers = targets and targets <= set(PLAN.papers)
    return [
        name
        for name, paper in PLAN.papers.items()
        if name in targets
        or not (only_papers or paper.optional)
        or Path(f"{PREFIX}{RESULTS}/{name}/verdicts.json").exists()
    ]


def value_files(paper, sources):
    return [f"{RESULTS}/{paper}/{source}/values.json" for source in sources]


def estimate_files(paper, sources, only=None):
    """Those of the studies among these sources."""
    studies = [study for name, study in PLAN.papers[paper].studies.items() if name in sources]
    return [f"{RESULTS}/{paper}/{file}" for study in studies for file in study.estimate_files(only)]


def paper_files(name):
    paper = PLAN.papers[name]
    files = [f"{RESULTS}/{name}/verdicts.json", f"{RESULTS}/{name}/summary.csv", *exhibit_files(name)]
    if PLAN.settings.keep_samples or PLANNER.invocation.keeps_temporary:
        for study in paper.studies.values():
            files += expand(f"{RESULTS}/{name}/{study.name}/samples-{{chunk}}.parquet", chunk=study.chunks)
    return files + value_files(name, paper.sources)


def memory(megabytes):
    """About twice what the rule was measured to use. Each retry asks for as much again."""
    return lambda wildcards, attempt: megabytes * attempt


def minutes(base):
    return lambda wildcards, attempt: base * attempt


# Studies

EstimateRule = namedtuple("EstimateRule", ["name", "folder", "constraints", "milliseconds"])


def study_of(w):
    return PLAN.papers[w.paper].studies[w.study]


def chunk_of(w):
    return study_of(w).chunk(int(w.chunk))


def simulation_recipe(w):
    return recipe(chunk_of(w), "pipeline.steps.simulate")


def check_room(w):
    PLANNER.check_room(f"{RESULTS}/{w.paper}/{w.study}", study_of(w))


def estimation_recipe(w):
    estimator = study_of(w).estimator(w.estimator)
    return recipe(
        Estimation(estimator, chunk_of(w)), "pipeline.steps.estimate", *filter(None, [estimator.module])
    )


def estimate_rules():
    for method in METHODS:
        folder = f"{method.model}_{method.name}"
        yield EstimateRule(f"estimate_{folder}", folder, OURS, method.milliseconds)
    for paper in PLAN.papers.values():
        for name in dict.fromkeys(
            e.name for study in paper.studies.values() for e in study.estimators if e.own
        ):
            constraints = OURS | {"paper": paper.name, "model": "[a-z]+"}
            yield EstimateRule(
                f"estimate_{paper.name}_{name.replace('.', '_')}", f"{{model}}_own_{name}", constraints, 50
            )


def estimation_changed(name, output):
    """Beside `if_changed`: R must be installed, and a forced job must not reuse its earlier fits."""
    changed = if_changed(
        output, estimation_recipe, first=lambda w: require_r(estimation_recipe(w).spec.estimator.own)
    )
    PLANNER.invocation.name_rule(name)

    def with_forcing(w):
        PLANNER.forget_if_forced(output.format(**w), {name, "simulate"}, estimation_recipe(w))
        return changed(w)

    return with_forcing


def chunk_memory(wildcards, attempt):
    return (600 + chunk_of(wildcards).size // 1000 + chunk_of(wildcards).largest_n // 2000) * attempt


def chunk_minutes(milliseconds):
    """Five times the expected time, given that of one sample at n = 1000, and ten minutes to start."""

    def runtime(wildcards, attempt):
        chunk = chunk_of(wildcards)
        each = milliseconds + (20 if chunk.sampler.generator else 0.4)  # a generator may be a plain loop
        return int(10 + 5 * chunk.size * each * max(chunk.largest_n / 1000, 1) / 60_000) * attempt

    return runtime


# Studies, applications, computations and evidence each make a values.json, by a rule of their own.
# Its wildcard {source} is <paper>/<name>.


def sources_among(section):
    names = [f"{name}/{source}" for name, paper in PLAN.papers.items() for source in section(paper)]
    return {"preset": OURS["preset"], "source": "|".join(names) or "-"}


def source_of(w):
    paper, name = Path(w.source).parts
    return PLAN.papers[paper], name


def estimates_of_source(w):
    paper, name = source_of(w)
    return estimate_files(paper.name, [name])


def aggregation_recipe(w):
    paper, name = source_of(w)
    study = paper.studies[name]
    shown = shown_parameters(paper, name) if any(each.own for each in study.estimators) else []
    return recipe((study, shown), "pipeline.steps.aggregate")


def computation_recipe(w):
    paper, name = source_of(w)
    return recipe(paper.computations[name], "pipeline.steps.computations")


def fetch_recipe(w):
    paper, name = source_of(w)
    return recipe(paper.applications[name].file)


def data_changed(w):
    return has_changed(fetch_recipe(w).spec, f"{PREFIX}{RESULTS}/{w.source}/data.json")


def application_recipe(w):
    paper, name = source_of(w)
    panels = [
        panel for each in paper.exhibits.items.values() if name in each.sources for panel in each.panels
    ]
    drawn, given = sorted({(panel.fit, panel.estimator) for panel in panels}), paper.applications[name]
    return recipe(
        (given, drawn), "pipeline.steps.application", *(e.module for e in given.estimators if e.module)
    )


def check_programs(w):
    require_r(*(each.own for each in application_recipe(w).spec[0].estimators))


def evidence_recipe(w):
    return recipe(PLANNER.gathering(*Path(w.source).parts), "pipeline.steps.evidence")


def evidence_inputs(w):
    paper, job = source_of(w)[0].name, evidence_recipe(w).spec
    data = [f"{RESULTS}/{paper}/{name}/data" for name in job.applications]
    return [*value_files(paper, job.uses), *estimate_files(paper, job.uses), *data]


# Papers


def summary_recipe(w):
    paper = PLAN.papers[w.paper]
    return recipe((paper.sources, list(paper.exhibits.items)), "pipeline.steps.values")


def comparison_recipe(w):
    paper = PLAN.papers[w.paper]
    compared = [name for name in paper.studies if name in paper.findings.compared_sources]
    estimates = {name: paper.studies[name].estimate_files() for name in compared}
    tails = {name: paper.inherits_tails[name] for name in compared}
    spec = paper.findings.comparison_spec(paper.sources, paper.printed_files, estimates, tails)
    return recipe(spec, "pipeline.verdicts.reproduction")


def collection_recipe(w):
    return recipe([w.paper] if "paper" in w.keys() else reported(), "pipeline.verdicts.reproduction")
