rule fetch_data:
    """Take a market file from STABLEFIT_DATA, or download it. If neither works, record why."""
    output:
        data="results/{preset}/{paper}/{source}/data",
        status="results/{preset}/{paper}/{source}/data.json",
    log:
        "results/{preset}/logs/{paper}/{source}/data.log",
    wildcard_constraints:
        source=sources_among("applications"),
    localrule: True
    conda:
        CONDA
    params:
        spec=lambda w: PLAN.data_file(w.paper, w.source),
    script:
        "../scripts/fetch_data.py"


rule fit_data:
    """Run an application's fits."""
    input:
        data="results/{preset}/{paper}/{source}/data",
        status="results/{preset}/{paper}/{source}/data.json",
    output:
        numbers="results/{preset}/{paper}/{source}/values.json",
        arrays="results/{preset}/{paper}/{source}/arrays.npz",
    log:
        "results/{preset}/logs/{paper}/{source}/values.log",
    benchmark:
        "results/{preset}/logs/{paper}/{source}/values.tsv"
    wildcard_constraints:
        source=sources_among("applications"),
    conda:
        CONDA
    resources:
        mem_mb=memory(700),
        runtime=minutes(15),
    params:
        spec=lambda w: PLAN.application(w.paper, w.source),
        code=application_code,
    script:
        "../scripts/fit_data.py"
