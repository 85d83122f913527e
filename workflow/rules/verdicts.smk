# Evidence from a paper's own Python file, and the verdicts on its printed numbers and its claims.


include: "verdict_inputs.smk"


rule gather_evidence:
    """Run a function of a paper's own Python file."""
    input:
        evidence_inputs,
    output:
        numbers="results/{preset}/{paper}/{source}/values.json",
    log:
        "results/{preset}/logs/{paper}/{source}/values.log",
    benchmark:
        "results/{preset}/logs/{paper}/{source}/values.tsv"
    wildcard_constraints:
        source=sources_among("evidence"),
    conda:
        CONDA
    resources:
        mem_mb=memory(700),
        runtime=minutes(30),
    params:
        spec=evidence_job,
        own=lambda w: own_hash(evidence_job(w)["file"]),
        code=code("pipeline.steps.evidence"),
    script:
        "../scripts/gather_evidence.py"


rule compare:
    """Give a verdict to each of a paper's printed numbers, tables and claims."""
    input:
        numbers=lambda w: value_files(w.paper, PLAN.sources(w.paper)),
        estimates=lambda w: [
            file for study in compared_studies(PLAN, w.paper) for file in estimate_files(w.paper, study)
        ],
        printed=lambda w: [str(file) for file in PLAN.printed_files(w.paper).values()],
    output:
        verdicts="results/{preset}/{paper}/verdicts.json",
        findings="results/{preset}/{paper}/findings.json",
    log:
        "results/{preset}/logs/{paper}/verdicts.log",
    benchmark:
        "results/{preset}/logs/{paper}/verdicts.tsv"
    localrule: True
    conda:
        CONDA
    resources:
        mem_mb=memory(800),
        runtime=minutes(15),
    params:
        spec=comparison_job,
        code=code("pipeline.verdicts.reproduction"),
    script:
        "../scripts/compare.py"


rule collect_verdicts:
    input:
        verdicts=lambda w: expand(f"{RESULTS}/{{paper}}/verdicts.json", paper=reported()),
        findings=lambda w: expand(f"{RESULTS}/{{paper}}/findings.json", paper=reported()),
    output:
        comparison="results/{preset}/comparison.csv",
        tables="results/{preset}/tables.csv",
        claims="results/{preset}/claims.csv",
    log:
        "results/{preset}/logs/comparison.log",
    localrule: True
    conda:
        CONDA
    params:
        code=code("pipeline.verdicts.reproduction"),
    script:
        "../scripts/collect_verdicts.py"


rule collect_own_verdicts:
    """The same three files for one paper, beside its own report."""
    input:
        verdicts=["results/{preset}/{paper}/verdicts.json"],
        findings=["results/{preset}/{paper}/findings.json"],
    output:
        comparison="reports/{preset}/{paper}/comparison.csv",
        tables="reports/{preset}/{paper}/tables.csv",
        claims="reports/{preset}/{paper}/claims.csv",
    log:
        "results/{preset}/logs/{paper}/own-comparison.log",
    localrule: True
    conda:
        CONDA
    params:
        code=code("pipeline.verdicts.reproduction"),
    script:
        "../scripts/collect_verdicts.py"
