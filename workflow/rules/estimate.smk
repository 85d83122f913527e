# A rule for each method, such as estimate_regression_cqmle. A job fits one chunk of samples.
for method in METHODS:
    stem = f"{{paper}}/{{source}}/estimates/{method.model}_{method.name}/{{estimator}}-{{chunk}}"

    rule:
        name:
            f"estimate_{method.model}_{method.name}"
        input:
            samples=f"{RESULTS}/{{paper}}/{{source}}/samples-{{chunk}}.parquet",
        output:
            f"{RESULTS}/{stem}.parquet",
        log:
            f"{LOGS}/{stem}.log",
        benchmark:
            f"{LOGS}/{stem}.tsv"
        wildcard_constraints:
            source=r"\w+",
        priority: 5
        conda:
            CONDA
        resources:
            mem_mb=600,
        params:
            spec=lambda w: estimation(w.paper, w.source, w.estimator),
            code=code("studies.estimate", method.module),
        script:
            "../scripts/estimate.py"
