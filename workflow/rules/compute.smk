rule compute:
    """Evaluate exact quantities on a grid."""
    output:
        numbers=f"{RESULTS}/{{paper}}/{{source}}/values.json",
    log:
        f"{LOGS}/{{paper}}/{{source}}/values.log",
    benchmark:
        f"{LOGS}/{{paper}}/{{source}}/values.tsv"
    wildcard_constraints:
        source=in_section("computations"),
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
