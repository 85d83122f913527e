rule compute:
    """Evaluate exact quantities on a grid."""
    output:
        numbers="results/{preset}/{paper}/{source}/values.json",
    log:
        "results/{preset}/logs/{paper}/{source}/values.log",
    benchmark:
        "results/{preset}/logs/{paper}/{source}/values.tsv"
    wildcard_constraints:
        source=sources_among("computations"),
    conda:
        CONDA
    resources:
        mem_mb=memory(600),
        runtime=minutes(15),
    params:
        spec=lambda w: PLAN.papers[w.paper]["computations"][w.source],
        code=code("pipeline.steps.computations"),
    script:
        "../scripts/compute.py"
