# Evidence from a paper's own Python file, and the verdicts on its printed numbers and its claims.

from stablefit.pipeline.config.findings import compared_studies, comparison_spec, evidence_spec
from stablefit.pipeline.own_hash import own_hash


def estimates_by_study(paper, sources):
    """The files of each study among the sources, named from the paper's folder of results."""
    return {
        source: [file.removeprefix(f"{RESULTS}/{paper}/") for file in estimate_files(paper, source)]
        for source in sources
        if source in PLAN.papers[paper]["studies"]
    }


def evidence_job(wildcards):
    spec = evidence_spec(PLAN, wildcards.paper, wildcards.source)
    return spec | {"estimates": estimates_by_study(wildcards.paper, spec["uses"])}


def evidence_inputs(wildcards):
    if wildcards.source not in PLAN.papers[wildcards.paper]["evidence"]:
        return []
    spec, folder = evidence_job(wildcards), f"{RESULTS}/{wildcards.paper}"
    return [
        *value_files(wildcards.paper, spec["uses"]),
        *(f"{folder}/{file}" for files in spec["estimates"].values() for file in files),
        *(f"{folder}/{file}" for files in spec["samples"].values() for file in files),
        *(f"{folder}/{application}/data" for application in spec["data"]),
    ]


def comparison_job(wildcards):
    estimates = estimates_by_study(wildcards.paper, compared_studies(PLAN, wildcards.paper))
    return comparison_spec(PLAN, wildcards.paper) | {"estimates": estimates}


rule gather_evidence:
    """Run a function of a paper's own Python file."""
    input:
        only_for("evidence"),
        evidence_inputs,
    output:
        numbers="results/{preset}/{paper}/{source}/values.json",
    log:
        "results/{preset}/logs/{paper}/{source}/values.log",
    benchmark:
        "results/{preset}/logs/{paper}/{source}/values.tsv"
    conda:
        CONDA
    resources:
        mem_mb=memory(700),
        runtime=minutes(30),
    params:
        spec=evidence_job,
        own=lambda w: own_hash(evidence_job(w)["file"]),
        code=code("pipeline.steps.evidence"),
    script:
        "../scripts/gather_evidence.py"


rule compare:
    """Give a verdict to each of a paper's printed numbers, tables and claims."""
    input:
        numbers=lambda w: value_files(w.paper, PLAN.sources(w.paper)),
        estimates=lambda w: [
            file for study in compared_studies(PLAN, w.paper) for file in estimate_files(w.paper, study)
        ],
        printed=lambda w: [str(file) for file in PLAN.printed_files(w.paper).values()],
    output:
        verdicts="results/{preset}/{paper}/verdicts.json",
        findings="results/{preset}/{paper}/findings.json",
    log:
        "results/{preset}/logs/{paper}/verdicts.log",
    benchmark:
        "results/{preset}/logs/{paper}/verdicts.tsv"
    localrule: True
    conda:
        CONDA
    resources:
        mem_mb=memory(800),
        runtime=minutes(15),
    params:
        spec=comparison_job,
        code=code("pipeline.verdicts.findings"),
    script:
        "../scripts/compare.py"


rule collect_verdicts:
    input:
        verdicts=lambda w: expand(f"{RESULTS}/{{paper}}/verdicts.json", paper=reported()),
        findings=lambda w: expand(f"{RESULTS}/{{paper}}/findings.json", paper=reported()),
    output:
        comparison="results/{preset}/comparison.csv",
        tables="results/{preset}/tables.csv",
        claims="results/{preset}/claims.csv",
    log:
        "results/{preset}/logs/comparison.log",
    localrule: True
    conda:
        CONDA
    params:
        code=code("pipeline.verdicts.collection"),
    script:
        "../scripts/collect_verdicts.py"
