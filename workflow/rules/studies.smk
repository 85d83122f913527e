# A simulation study: draw its samples, fit them by each estimator, and summarise the fits.


rule simulate:
    """Draw one chunk of a study's samples. They stay on the disk until the study's fits are made."""
    input:
        changed=if_changed(
            "results/{preset}/{paper}/{study}/samples-{chunk}.json", simulation_recipe, first=check_room
        ),
    output:
        "results/{preset}/{paper}/{study}/samples-{chunk}.json",
    log:
        "results/{preset}/logs/{paper}/{study}/samples-{chunk}.log",
    benchmark:
        "results/{preset}/logs/{paper}/{study}/samples-{chunk}.tsv"
    wildcard_constraints:
        **OURS,
    conda:
        CONDA
    resources:
        mem_mb=chunk_memory,
        runtime=chunk_minutes(0),
    params:
        recipe=simulation_recipe,
    script:
        "../scripts/simulate.py"


rule write_samples:
    """Keep one chunk of samples, if that is asked for."""
    input:
        "results/{preset}/{paper}/{study}/samples-{chunk}.json",
        changed=if_changed("results/{preset}/{paper}/{study}/samples-{chunk}.parquet", simulation_recipe),
    output:
        "results/{preset}/{paper}/{study}/samples-{chunk}.parquet",
    log:
        "results/{preset}/logs/{paper}/{study}/write-samples-{chunk}.log",
    wildcard_constraints:
        **OURS,
    conda:
        CONDA
    resources:
        mem_mb=chunk_memory,
        runtime=chunk_minutes(0),
    params:
        recipe=simulation_recipe,
    script:
        "../scripts/write_samples.py"


# A rule for each of our methods, such as estimate_regression_cqmle, and for each estimator of a user's.
for estimate_rule in estimate_rules():
    stem = f"{{paper}}/{{study}}/estimates/{estimate_rule.folder}/{{estimator}}-{{chunk}}"

    rule:
        name:
            estimate_rule.name
        input:
            "results/{preset}/{paper}/{study}/samples-{chunk}.json",
            changed=estimation_changed(estimate_rule.name, f"results/{{preset}}/{stem}.parquet"),
        output:
            f"results/{{preset}}/{stem}.parquet",
        log:
            f"results/{{preset}}/logs/{stem}.log",
        benchmark:
            f"results/{{preset}}/logs/{stem}.tsv"
        wildcard_constraints:
            **estimate_rule.constraints,
        priority: 5
        conda:
            CONDA
        resources:
            mem_mb=chunk_memory,
            runtime=chunk_minutes(estimate_rule.milliseconds),
        params:
            recipe=estimation_recipe,
        script:
            "../scripts/estimate.py"


rule aggregate:
    """Summarise a study's estimates, and remove those that it no longer has."""
    input:
        estimates=estimates_of_source,
        changed=if_changed("results/{preset}/{source}/values.json", aggregation_recipe),
    output:
        "results/{preset}/{source}/values.json",
    log:
        "results/{preset}/logs/{source}/values.log",
    benchmark:
        "results/{preset}/logs/{source}/values.tsv"
    wildcard_constraints:
        **sources_among(lambda paper: paper.studies),
    priority: 10
    conda:
        CONDA
    resources:
        mem_mb=memory(500),
        runtime=minutes(15),
    params:
        recipe=aggregation_recipe,
    script:
        "../scripts/aggregate.py"
