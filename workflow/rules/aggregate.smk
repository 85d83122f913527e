rule aggregate:
    """Summarise a study's estimates."""
    input:
        lambda w: estimate_files(w.paper, w.source),
    output:
        numbers=f"{RESULTS}/{{paper}}/{{source}}/values.json",
    log:
        f"{LOGS}/{{paper}}/{{source}}/values.log",
    benchmark:
        f"{LOGS}/{{paper}}/{{source}}/values.tsv"
    wildcard_constraints:
        source=in_section("studies"),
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
        f"{RESULTS}/{{paper}}/summary.csv",
    log:
        f"{LOGS}/{{paper}}/summary.log",
    localrule: True
    conda:
        CONDA
    params:
        code=code("pipeline.steps.values"),
    script:
        "../scripts/summarise.py"
