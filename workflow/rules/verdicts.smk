# The verdicts on each paper's printed numbers and claims.


rule compare:
    """Give a verdict to each of a paper's printed numbers, tables and claims."""
    input:
        numbers=lambda w: value_files(w.paper, PLAN.papers[w.paper].sources),
        estimates=lambda w: estimate_files(w.paper, PLAN.papers[w.paper].findings.compared_sources),
        printed=lambda w: list(PLAN.papers[w.paper].printed_files.values()),
        changed=if_changed("results/{preset}/{paper}/verdicts.json", comparison_recipe),
    output:
        verdicts="results/{preset}/{paper}/verdicts.json",
        findings="results/{preset}/{paper}/findings.json",
    log:
        "results/{preset}/logs/{paper}/verdicts.log",
    benchmark:
        "results/{preset}/logs/{paper}/verdicts.tsv"
    wildcard_constraints:
        **OURS,
    localrule: True
    conda:
        CONDA
    resources:
        mem_mb=memory(800),
        runtime=minutes(15),
    params:
        recipe=comparison_recipe,
    script:
        "../scripts/compare.py"


rule collect_verdicts:
    """List the verdicts of all papers."""
    input:
        verdicts=lambda w: expand(f"{RESULTS}/{{paper}}/verdicts.json", paper=collection_recipe(w).spec),
        findings=lambda w: expand(f"{RESULTS}/{{paper}}/findings.json", paper=collection_recipe(w).spec),
        changed=if_changed("results/{preset}/comparison.csv", collection_recipe),
    output:
        comparison="results/{preset}/comparison.csv",
        tables="results/{preset}/tables.csv",
        claims="results/{preset}/claims.csv",
    log:
        "results/{preset}/logs/comparison.log",
    wildcard_constraints:
        **OURS,
    localrule: True
    conda:
        CONDA
    params:
        recipe=collection_recipe,
    script:
        "../scripts/collect_verdicts.py"


rule collect_own_verdicts:
    """The same three files for one paper, beside its own report."""
    input:
        verdicts=lambda w: expand(f"{RESULTS}/{{paper}}/verdicts.json", paper=collection_recipe(w).spec),
        findings=lambda w: expand(f"{RESULTS}/{{paper}}/findings.json", paper=collection_recipe(w).spec),
        changed=if_changed("reports/{preset}/{paper}/comparison.csv", collection_recipe),
    output:
        comparison="reports/{preset}/{paper}/comparison.csv",
        tables="reports/{preset}/{paper}/tables.csv",
        claims="reports/{preset}/{paper}/claims.csv",
    log:
        "results/{preset}/logs/{paper}/own-comparison.log",
    wildcard_constraints:
        **OURS,
    localrule: True
    conda:
        CONDA
    params:
        recipe=collection_recipe,
    script:
        "../scripts/collect_verdicts.py"
