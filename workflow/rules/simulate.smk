rule simulate:
    """Draw one chunk of a study's samples."""
    output:
        f"{RESULTS}/{{paper}}/{{source}}/samples-{{chunk}}.parquet",
    log:
        f"{LOGS}/{{paper}}/{{source}}/samples-{{chunk}}.log",
    benchmark:
        f"{LOGS}/{{paper}}/{{source}}/samples-{{chunk}}.tsv"
    wildcard_constraints:
        source=r"\w+",
    conda:
        CONDA
    resources:
        mem_mb=chunk_memory,
        runtime=chunk_minutes(0.4),
    params:
        spec=lambda w: PLAN.simulation(w.paper, w.source, int(w.chunk)),
        code=code("pipeline.steps.simulate"),
    script:
        "../scripts/simulate.py"
