from stablefit.pipeline.config.limits import sample_bytes


def simulation(wildcards):
    return PLAN.simulation(wildcards.paper, wildcards.source, int(wildcards.chunk))


rule simulate:
    """Draw one chunk of a study's samples."""
    output:
        "results/{preset}/{paper}/{source}/samples-{chunk}.parquet",
    log:
        "results/{preset}/logs/{paper}/{source}/samples-{chunk}.log",
    benchmark:
        "results/{preset}/logs/{paper}/{source}/samples-{chunk}.tsv"
    conda:
        CONDA
    resources:
        mem_mb=chunk_memory,
        runtime=chunk_minutes(0.4),
    params:
        spec=simulation,
        size=lambda w: sample_bytes(simulation(w)),
        code=code("pipeline.steps.simulate"),
    script:
        "../scripts/simulate.py"
