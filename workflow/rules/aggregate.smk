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


rule compare:
    """Give each printed number of a paper its verdict."""
    input:
        numbers=lambda w: value_files(w.paper, PLAN.sources(w.paper)),
        printed=lambda w: [str(file) for file in PLAN.printed_files(w.paper).values()],
    output:
        f"{RESULTS}/{{paper}}/verdicts.json",
    log:
        f"{LOGS}/{{paper}}/verdicts.log",
    benchmark:
        f"{LOGS}/{{paper}}/verdicts.tsv"
    localrule: True
    conda:
        CONDA
    resources:
        mem_mb=memory(500),
        runtime=minutes(15),
    params:
        paper=lambda w: {key: PLAN.papers[w.paper][key] for key in ("printed", "deviations")},
        sources=lambda w: PLAN.sources(w.paper),
        code=code("pipeline.verdicts.comparison"),
    script:
        "../scripts/compare.py"


rule collect_verdicts:
    input:
        lambda w: expand(f"{RESULTS}/{{paper}}/verdicts.json", paper=reported()),
    output:
        f"{RESULTS}/comparison.csv",
    log:
        f"{LOGS}/comparison.log",
    localrule: True
    conda:
        CONDA
    script:
        "../scripts/collect_verdicts.py"
