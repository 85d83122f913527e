rule aggregate:
    """Summarise a study's estimates."""
    input:
        estimates=lambda w: estimate_files(w.paper, w.source),
        reference=reference_files,
    output:
        numbers="results/{preset}/{paper}/{source}/values.json",
    log:
        "results/{preset}/logs/{paper}/{source}/values.log",
    benchmark:
        "results/{preset}/logs/{paper}/{source}/values.tsv"
    wildcard_constraints:
        source=sources_among("studies"),
    conda:
        CONDA
    resources:
        mem_mb=memory(500),
        runtime=minutes(15),
    params:
        spec=lambda w: PLAN.aggregation(w.paper, w.source),
        code=code("pipeline.steps.aggregate"),
    script:
        "../scripts/aggregate.py"


rule summarise:
    """List all of a paper's values, with their Monte Carlo errors."""
    input:
        lambda w: value_files(w.paper, PLAN.sources(w.paper)),
    output:
        "results/{preset}/{paper}/summary.csv",
    log:
        "results/{preset}/logs/{paper}/summary.log",
    localrule: True
    conda:
        CONDA
    params:
        code=code("pipeline.steps.values"),
    script:
        "../scripts/summarise.py"
