# What the rules of exhibits.smk need to know of a table or a figure.

from stablefit.pipeline.config.findings import comparison_spec
from stablefit.pipeline.exhibits.shown import shown_labels


def exhibit_spec(wildcards):
    """An exhibit without its words, which only the report shows."""
    spec = PLAN.papers[wildcards.paper]["exhibits"][wildcards.exhibit]
    return {key: value for key, value in spec.items() if key not in ("caption", "title")}


def exhibit_labels(wildcards):
    return shown_labels(PLAN.papers[wildcards.paper], exhibit_spec(wildcards), PLAN.labels(wildcards.paper))


def exhibit_values(wildcards):
    return value_files(wildcards.paper, exhibit_spec(wildcards)["source"])


def ratio_estimates(wildcards):
    """For a table of ratios, each study's files of the estimators above and below the line."""
    spec = exhibit_spec(wildcards)
    if "relative_to" not in spec:
        return {}
    names = None
    if "estimator" in spec["where"]:
        names = listed(spec["where"]["estimator"]) + listed(spec["relative_to"].get("estimator", []))
    return {source: estimate_files(wildcards.paper, source, names) for source in listed(spec["source"])}


def ratio_spec(wildcards):
    """What the errors of a table's ratios depend on. Other tables do without it."""
    if not (estimates := ratio_estimates(wildcards)):
        return {}
    return {
        "estimates": {source: [PREFIX + file for file in files] for source, files in estimates.items()},
        "tails": comparison_spec(PLAN, wildcards.paper)["tails"],
    }


def figure_details(wildcards):
    """What a figure needs beside the values: an application's arrays, or a study's estimates."""
    paper, spec = wildcards.paper, exhibit_spec(wildcards)
    if spec["kind"] == "curves":
        return []
    if spec["kind"] == "diagnostics":
        return [f"{RESULTS}/{paper}/{spec['source']}/arrays.npz"]
    return estimate_files(paper, spec["source"], spec["where"].get("estimator"))
