# What the rules of verdicts.smk read.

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
