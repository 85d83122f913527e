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


rule tabulate:
    """Lay out one table, as CSV and as booktabs LaTeX."""
    input:
        numbers=exhibit_values,
        estimates=lambda w: [file for files in ratio_estimates(w).values() for file in files],
        template=TEMPLATES / "table.tex.j2",
        macros=TEMPLATES / "tabular.tex.j2",
    output:
        csv=report("results/{preset}/{paper}/{exhibit}.csv", category="{paper}"),
        tex="results/{preset}/{paper}/{exhibit}.tex",
    log:
        "results/{preset}/logs/{paper}/{exhibit}.log",
    benchmark:
        "results/{preset}/logs/{paper}/{exhibit}.tsv"
    localrule: True
    conda:
        CONDA
    resources:
        mem_mb=memory(400),
        runtime=minutes(15),
    params:
        spec=exhibit_spec,
        labels=exhibit_labels,
        ratios=ratio_spec,
        code=code("pipeline.exhibits.tables", "pipeline.exhibits.templates"),
        ratio_code=lambda w: code("pipeline.exhibits.ratios") if "relative_to" in exhibit_spec(w) else "",
    script:
        "../scripts/make_table.py"


rule plot:
    """Draw one figure."""
    input:
        numbers=exhibit_values,
        details=figure_details,
    output:
        pdf="results/{preset}/{paper}/{exhibit}.pdf",
        png=report("results/{preset}/{paper}/{exhibit}.png", category="{paper}"),
    log:
        "results/{preset}/logs/{paper}/{exhibit}.log",
    benchmark:
        "results/{preset}/logs/{paper}/{exhibit}.tsv"
    conda:
        CONDA
    resources:
        mem_mb=memory(500),
        runtime=minutes(15),
    params:
        spec=exhibit_spec,
        labels=exhibit_labels,
        code=code("pipeline.exhibits.figures"),
    script:
        "../scripts/plot.py"
