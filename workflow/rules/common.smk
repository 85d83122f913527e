# The plan, the paths, and what each job needs of them.

from pathlib import Path

import psutil
from snakemake.exceptions import WorkflowError

from stablefit.pipeline.config.loading import load_plan
from stablefit.pipeline.config.plan import listed
from stablefit.pipeline.steps.market import refresh
from stablefit.errors import ConfigError
from stablefit.estimators.catalogue import METHODS
from stablefit.pipeline.report.pdf import compiler
from stablefit.pipeline.folders import project_folder
from stablefit.compiled.sources import source_hash
from stablefit.pipeline.liveness import clear_stale_locks

ROOT = Path(str(workflow.current_basedir)).resolve().parent.parent
if not (ROOT / "workflow").is_dir():  # deployed as a module from afar
    ROOT = project_folder()
TEMPLATES = ROOT / "reports" / "templates"
CONDA = str(ROOT / "envs" / "environment.yaml")

try:
    PLAN = load_plan(
        Path("config") if Path("config/config.yaml").exists() else ROOT / "config",
        ROOT / "workflow" / "schemas",
        config,
    )
except ConfigError as error:
    raise WorkflowError(str(error)) from None

RESULTS = f"results/{PLAN.run}"
REPORTS = f"reports/{PLAN.run}"
LOGS = f"{RESULTS}/logs"
REPORT_FILES = [
    f"{REPORTS}/{name}" for name in ["index.html", "report.tex"] + ["report.pdf"] * bool(compiler())
]

# --cores is not limited to the machine, so memory decides how many jobs run at once. A cluster sets --jobs.
if workflow.resource_settings.nodes is None and "mem_mb" not in workflow.global_resources:
    workflow.register_resource("mem_mb", max(int(0.6 * psutil.virtual_memory().total / 2**20), 1000))


wildcard_constraints:
    paper="|".join(PLAN.papers),
    exhibit=r"(?!summary\b)\w+",
    estimator=r"[\w.]+",
    chunk=r"\d+",


def reported():
    """The papers that this run is for, and those built before. Targets are known only once rules are read."""
    targets = set(workflow.dag_settings.targets if workflow.dag_settings else ())
    only_papers = targets and targets <= set(PLAN.papers)
    return [
        name
        for name, paper in PLAN.papers.items()
        if name in targets
        or not (only_papers or paper.get("optional"))
        or Path(f"{RESULTS}/{name}/verdicts.json").exists()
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


def in_section(section):
    """A wildcard constraint for a source's name that also looks at the paper before it in the path."""
    pairs = [f"(?<=/{paper}/){name}" for paper, spec in PLAN.papers.items() for name in spec[section]]
    return "|".join(pairs) or "(?!)"


def estimation(paper, study, estimator):
    return PLAN.estimation(paper, PLAN.papers[paper]["studies"][study], estimator)


def estimate_files(paper, study, only=None):
    spec = PLAN.papers[paper]["studies"][study]
    return [
        f"{RESULTS}/{paper}/{study}/estimates/{spec['model']}_{estimation(paper, study, name)['method']}/"
        f"{name}-{chunk}.parquet"
        for name in spec["estimators"]
        if only is None or name in listed(only)
        for chunk in PLAN.chunks(paper, study)
    ]


def value_files(paper, sources):
    return [f"{RESULTS}/{paper}/{source}/values.json" for source in listed(sources)]


def exhibit_of(wildcards):
    return PLAN.papers[wildcards.paper]["exhibits"][wildcards.exhibit]


def drawing_of(wildcards):
    """An exhibit without its words, which only the report shows."""
    return {key: value for key, value in exhibit_of(wildcards).items() if key not in ("caption", "title")}


def figure_inputs(wildcards):
    paper, spec = wildcards.paper, exhibit_of(wildcards)
    if spec["kind"] == "diagnostics":
        return [*value_files(paper, spec["source"]), f"{RESULTS}/{paper}/{spec['source']}/arrays.npz"]
    if spec["kind"] == "curves":
        return value_files(paper, spec["source"])
    return estimate_files(paper, spec["source"], spec["where"].get("estimator"))


def model_of_figure(wildcards):
    return (
        PLAN.papers[wildcards.paper]["studies"].get(str(exhibit_of(wildcards)["source"]), {}).get("model", "")
    )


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
    return code("pipeline.steps.application", *(each["module"] for fit in fits for each in fit["estimators"]))


def timing_files():
    """The benchmark of each job that comes before the report."""
    stems = []
    for paper in reported():
        spec = PLAN.papers[paper]
        stems += [f"{paper}/{name}" for name in ["verdicts", *spec["exhibits"]]]
        stems += [f"{paper}/{source}/values" for source in PLAN.sources(paper)]
        for study in spec["studies"]:
            stems += [f"{paper}/{study}/samples-{chunk}" for chunk in PLAN.chunks(paper, study)]
            stems += [
                file.removeprefix(f"{RESULTS}/").removesuffix(".parquet")
                for file in estimate_files(paper, study)
            ]
    return [f"{LOGS}/{stem}.tsv" for stem in stems]


def report_spec(wildcards):
    files = [PLAN.folder / "config.yaml", *sorted((PLAN.folder / "papers").glob("[!.]*.y*ml"))]
    return {
        "results": RESULTS,
        "settings": PLAN.settings,
        "papers": {
            name: {"paper": paper, "sources": PLAN.sources(name), "labels": PLAN.labels(name)}
            for name, paper in PLAN.papers.items()
            if name in reported()
        },
        "config_files": {str(file.relative_to(PLAN.folder)): str(file) for file in files},
        "timings": timing_files(),
    }


# A run takes over from a killed one, and picks up a data file that was missing or has changed.
if workflow.is_main_process and not workflow.output_settings.dryrun:
    clear_stale_locks(Path(".snakemake"))
    for paper, spec in PLAN.papers.items():
        for name in spec["applications"]:
            copy = f"{RESULTS}/{paper}/{name}/data"
            refresh(PLAN.data_file(paper, name), copy, f"{copy}.json")
