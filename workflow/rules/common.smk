# The plan, and the files and resources that follow from it.
# A Snakefile shares its global names with Snakemake itself, so avoid the names of Python's modules.

import re
from pathlib import Path

from snakemake.exceptions import WorkflowError

from stablefit.util.sources import source_hash
from stablefit.errors import ConfigError
from stablefit.pipeline.config.limits import sample_bytes
from stablefit.pipeline.config.loading import load_module_plan, load_plan
from stablefit.pipeline.config.plan import listed
from stablefit.pipeline.folders import project_folder

ROOT = Path(str(workflow.current_basedir)).resolve().parent.parent
if not (ROOT / "workflow").is_dir():  # deployed as a module from afar
    ROOT = project_folder()
SCHEMAS = ROOT / "workflow" / "schemas"
TEMPLATES = ROOT / "reports" / "templates"
CONDA = str(ROOT / "envs" / "environment.yaml")

# As another workflow's module, we may have a prefix. Snakemake puts it before the paths of inputs, outputs
# and logs. Any other path to a result needs it too.
IS_MODULE = workflow.modifier.base_snakefile is not None
PREFIX = workflow.modifier.path_modifier.prefix or ""

try:
    if IS_MODULE:
        PLAN = load_module_plan(PREFIX, SCHEMAS, config)
    elif Path("config/config.yaml").exists():
        PLAN = load_plan(Path("config"), SCHEMAS, config)
    else:
        PLAN = load_plan(ROOT / "config", SCHEMAS, config)
except ConfigError as error:
    raise WorkflowError(str(error)) from None

RESULTS = f"results/{PLAN.run}"
REPORTS = f"reports/{PLAN.run}"
LOGS = f"{RESULTS}/logs"
TARGETS = {paper: workflow.modifier.modify_rulename(paper) for paper in PLAN.papers}


wildcard_constraints:
    preset=re.escape(PLAN.run),  # with the seed and the multiplier, if they are not the defaults
    paper="|".join(PLAN.papers),
    source=r"\w+",  # a study, an application or a computation
    exhibit=r"(?!summary\b)\w+",
    estimator=r"[\w.]+",
    chunk=r"\d+",


def reported():
    """The papers that this run is for, and those built before. Targets are known only once rules are read."""
    targets = set(workflow.dag_settings.targets if workflow.dag_settings else ())
    only_papers = targets and targets <= set(TARGETS.values())
    return [
        name
        for name, paper in PLAN.papers.items()
        if TARGETS[name] in targets
        or not (only_papers or paper.get("optional"))
        or Path(f"{PREFIX}{RESULTS}/{name}/verdicts.json").exists()
    ]


def reported_files(wildcards):
    return [file for paper in reported() for file in paper_files(paper)]


def code(*modules):
    """A param that changes with the source of these modules, and of all that they import."""
    return source_hash(*(f"stablefit.{module.removeprefix('stablefit.')}" for module in modules))


def memory(megabytes):
    """About twice what the rule was measured to use. Each retry asks for as much again."""
    return lambda wildcards, attempt: megabytes * attempt


def minutes(base):
    return lambda wildcards, attempt: base * attempt


def chunk_memory(wildcards, attempt):
    samples, n = PLAN.chunk_load(wildcards.paper, wildcards.source)
    return (600 + samples // 1000 + n // 2000) * attempt


def chunk_minutes(milliseconds):
    """Five times the expected time, given that of one sample at n = 1000, and ten minutes to start."""

    def runtime(wildcards, attempt):
        samples, n = PLAN.chunk_load(wildcards.paper, wildcards.source)
        return int(10 + 5 * samples * milliseconds * max(n / 1000, 1) / 60_000) * attempt

    return runtime


def sources_among(section):
    """Studies, applications, computations and evidence each make a values.json, by a rule of their own.

    This pattern matches a source of one section. It looks behind for the paper, as papers may share names.
    """
    papers = {name: paper[section] for name, paper in PLAN.papers.items() if paper[section]}
    return "|".join(f"(?<=/{name}/)(?:{'|'.join(sources)})" for name, sources in papers.items()) or "(?!)"


def estimation(paper, study, estimator):
    return PLAN.estimation(paper, PLAN.papers[paper]["studies"][study], estimator)


def estimate_files(paper, study, only=None):
    if not (spec := PLAN.papers[paper]["studies"].get(study)):
        return []
    return [
        f"{RESULTS}/{paper}/{study}/estimates/{spec['model']}_{estimation(paper, study, name)['method']}/"
        f"{name}-{chunk}.parquet"
        for name in spec["estimators"]
        if only is None or name in listed(only)
        for chunk in PLAN.chunks(paper, study)
    ]


def simulation(wildcards):
    return PLAN.simulation(wildcards.paper, wildcards.source, int(wildcards.chunk))


def simulation_minutes(wildcards, attempt):
    """A user's generator may be a loop in plain Python."""
    own = "generator" in PLAN.papers[wildcards.paper]["studies"][wildcards.source]
    return chunk_minutes(20 if own else 0.4)(wildcards, attempt)


def reference_files(wildcards):
    """The estimates that the gain in precision is measured against: by default, the first estimator's."""
    study = PLAN.papers[wildcards.paper]["studies"].get(wildcards.source, {"estimators": [""]})
    return estimate_files(wildcards.paper, wildcards.source, study.get("reference", study["estimators"][0]))


def value_files(paper, sources):
    return [f"{RESULTS}/{paper}/{source}/values.json" for source in listed(sources)]


def paper_files(paper):
    return [
        f"{RESULTS}/{paper}/verdicts.json",
        f"{RESULTS}/{paper}/summary.csv",
        *value_files(paper, PLAN.sources(paper)),
        *(
            f"{RESULTS}/{paper}/{name}.{suffix}"
            for name, spec in PLAN.papers[paper]["exhibits"].items()
            for suffix in (("csv", "tex") if spec["kind"] == "table" else ("pdf", "png"))
        ),
    ]


def application_code(wildcards):
    fits = PLAN.application(wildcards.paper, wildcards.source)["fits"].values()
    modules = [each["module"] for fit in fits for each in fit["estimators"] if "module" in each]
    return code("pipeline.steps.application", *modules)
