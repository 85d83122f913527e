# The other sources of values: fits to data, exact computations, and evidence from a paper's own Python file.


rule fetch_data:
    """Take a market file from STABLEFIT_DATA, or download it. If neither works, record why."""
    input:
        changed=if_changed("results/{preset}/{source}/data", fetch_recipe, when=data_changed),
    output:
        data="results/{preset}/{source}/data",
        status="results/{preset}/{source}/data.json",
    log:
        "results/{preset}/logs/{source}/data.log",
    wildcard_constraints:
        **sources_among(lambda paper: paper.applications),
    localrule: True
    conda:
        CONDA
    params:
        recipe=fetch_recipe,
    script:
        "../scripts/fetch_data.py"


rule fit_data:
    """Run an application's fits."""
    input:
        data="results/{preset}/{source}/data",
        status="results/{preset}/{source}/data.json",
        changed=if_changed("results/{preset}/{source}/values.json", application_recipe, first=check_programs),
    output:
        numbers="results/{preset}/{source}/values.json",
        arrays="results/{preset}/{source}/arrays.npz",
    log:
        "results/{preset}/logs/{source}/values.log",
    benchmark:
        "results/{preset}/logs/{source}/values.tsv"
    wildcard_constraints:
        **sources_among(lambda paper: paper.applications),
    conda:
        CONDA
    resources:
        mem_mb=memory(700),
        runtime=minutes(15),
    params:
        recipe=application_recipe,
    script:
        "../scripts/fit_data.py"


rule compute:
    """Evaluate exact quantities on a grid."""
    input:
        changed=if_changed("results/{preset}/{source}/values.json", computation_recipe),
    output:
        "results/{preset}/{source}/values.json",
    log:
        "results/{preset}/logs/{source}/values.log",
    benchmark:
        "results/{preset}/logs/{source}/values.tsv"
    wildcard_constraints:
        **sources_among(lambda paper: paper.computations),
    conda:
        CONDA
    resources:
        mem_mb=memory(600),
        runtime=minutes(15),
    params:
        recipe=computation_recipe,
    script:
        "../scripts/compute.py"


rule gather_evidence:
    """Run a function of a paper's own Python file."""
    input:
        evidence_inputs,
        changed=if_changed("results/{preset}/{source}/values.json", evidence_recipe),
    output:
        "results/{preset}/{source}/values.json",
    log:
        "results/{preset}/logs/{source}/values.log",
    benchmark:
        "results/{preset}/logs/{source}/values.tsv"
    wildcard_constraints:
        **sources_among(lambda paper: paper.findings.evidence),
    conda:
        CONDA
    resources:
        mem_mb=memory(700),
        runtime=minutes(30),
    params:
        recipe=evidence_recipe,
    script:
        "../scripts/gather_evidence.py"


rule summarise:
    """List all of a paper's values, with their Monte Carlo errors."""
    input:
        numbers=lambda w: value_files(w.paper, PLAN.papers[w.paper].sources),
        changed=if_changed("results/{preset}/{paper}/summary.csv", summary_recipe),
    output:
        "results/{preset}/{paper}/summary.csv",
    log:
        "results/{preset}/logs/{paper}/summary.log",
    wildcard_constraints:
        **OURS,
    localrule: True
    conda:
        CONDA
    params:
        recipe=summary_recipe,
    script:
        "../scripts/summarise.py"
