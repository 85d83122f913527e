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
