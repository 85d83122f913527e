# What the rules of report.smk need to know of a report.

from stablefit.pipeline.report.pdf import compiler

# The report on all papers is in REPORTS, and a paper's own in a folder there. `part` is "" or "<paper>/".
PART = "|".join([*(f"{name}/" for name in PLAN.papers), ""])


def papers_in(wildcards):
    return [wildcards.part.removesuffix("/")] if wildcards.part else reported()


def report_files(paper=None):
    """The files of one paper's own report, or of that on all."""
    part = f"{paper}/" if paper else ""
    files = [f"{REPORTS}/{part}index.html", f"{REPORTS}/{part}report.tex"]
    return [*files, f"{LOGS}/{part}report_pdf.txt"] if compiler() else files


def target_reports(paper):
    """An optional paper also joins the report on all, once it is asked for."""
    spec, files = PLAN.papers[paper], report_files(paper)
    if spec["printed"] or spec.get("claims"):
        files.append(f"{REPORTS}/{paper}/comparison.csv")
    if spec.get("optional"):
        files += report_files()
    return files


def overview_files(wildcards):
    if not any(PLAN.papers[name]["printed"] for name in papers_in(wildcards)):
        return []
    return [f"{REPORTS}/{wildcards.part}verdicts.{suffix}" for suffix in ("png", "pdf")]


def overview_spec(wildcards):
    """Each paper's title, and the labels of its printed tables."""
    papers = {}
    for name in papers_in(wildcards):
        paper, labels = PLAN.papers[name], PLAN.labels(name)
        if paper["printed"]:
            shown = {table: labels[table] for table in paper["printed"] if table in labels}
            papers[name] = {"title": paper["title"], "labels": shown}
    return papers


def shown_config(wildcards):
    own = [
        file for file in sorted((PLAN.folder / "papers").glob("*.y*ml")) if file.stem in papers_in(wildcards)
    ]
    return [file for file in [PLAN.folder / "config.yaml", *own] if file.is_file()]


def job_timings(paper):
    """The benchmark of each of a paper's jobs."""
    spec = PLAN.papers[paper]
    stems = [f"{paper}/{name}" for name in ["verdicts", *spec["exhibits"]]]
    stems += [f"{paper}/{source}/values" for source in PLAN.sources(paper)]
    for study in spec["studies"]:
        stems += [f"{paper}/{study}/samples-{chunk}" for chunk in PLAN.chunks(paper, study)]
        stems += [
            file.removeprefix(f"{RESULTS}/").removesuffix(".parquet") for file in estimate_files(paper, study)
        ]
    return [f"{PREFIX}{LOGS}/{stem}.tsv" for stem in stems]


def report_contents(wildcards):
    names = papers_in(wildcards)
    return {
        "results": PREFIX + RESULTS,
        "overview": f"{PREFIX}{REPORTS}/{wildcards.part}verdicts",
        "settings": {key: value for key, value in PLAN.settings.items() if key != "labels"},
        "papers": {
            name: {"paper": PLAN.papers[name], "sources": PLAN.sources(name), "labels": PLAN.labels(name)}
            for name in names
        },
        "config_files": {str(file.relative_to(PLAN.folder)): str(file) for file in shown_config(wildcards)},
        "timings": [file for name in names for file in job_timings(name)],
    }
