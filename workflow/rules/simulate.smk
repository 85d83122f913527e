from stablefit.pipeline.config.limits import sample_bytes


def simulation(wildcards):
    return PLAN.simulation(wildcards.paper, wildcards.source, int(wildcards.chunk))


def simulation_minutes(wildcards, attempt):
    """A user's generator may be a loop in plain Python."""
    own = "generator" in PLAN.papers[wildcards.paper]["studies"][wildcards.source]
    return chunk_minutes(20 if own else 0.4)(wildcards, attempt)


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
        runtime=simulation_minutes,
    params:
        spec=simulation,
        size=lambda w: sample_bytes(simulation(w)),
        code=code("pipeline.steps.simulate"),
    script:
        "../scripts/simulate.py"
