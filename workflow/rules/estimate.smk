from stablefit.estimators.catalogue import METHODS

# A rule for each method, such as estimate_regression_cqmle. A job fits one chunk of samples.
for method in METHODS:
    stem = f"{{paper}}/{{source}}/estimates/{method.model}_{method.name}/{{estimator}}-{{chunk}}"

    rule:
        name:
            f"estimate_{method.model}_{method.name}"
        input:
            samples="results/{preset}/{paper}/{source}/samples-{chunk}.parquet",
        output:
            f"results/{{preset}}/{stem}.parquet",
        log:
            f"results/{{preset}}/logs/{stem}.log",
        benchmark:
            f"results/{{preset}}/logs/{stem}.tsv"
        priority: 5
        conda:
            CONDA
        resources:
            mem_mb=chunk_memory,
            runtime=chunk_minutes(method.milliseconds),
        params:
            spec=lambda w: estimation(w.paper, w.source, w.estimator),
            code=code("pipeline.steps.estimate", method.__module__),
        script:
            "../scripts/estimate.py"


# And one for each estimator in a user's own file.
for paper, spec in PLAN.papers.items():
    for name, own in spec["estimators"].items():
        if "file" in own:
            stem = f"{{paper}}/{{source}}/estimates/{{model}}_own_{name}/{{estimator}}-{{chunk}}"

            rule:
                name:
                    f"estimate_{paper}_{name.replace('.', '_')}"
                input:
                    samples="results/{preset}/{paper}/{source}/samples-{chunk}.parquet",
                output:
                    f"results/{{preset}}/{stem}.parquet",
                log:
                    f"results/{{preset}}/logs/{stem}.log",
                benchmark:
                    f"results/{{preset}}/logs/{stem}.tsv"
                wildcard_constraints:
                    paper=paper,
                    model="[a-z]+",
                conda:
                    CONDA
                resources:
                    mem_mb=chunk_memory,
                    runtime=chunk_minutes(50),
                params:
                    spec=lambda w: estimation(w.paper, w.source, w.estimator),
                    code=code("pipeline.steps.estimate"),
                script:
                    "../scripts/estimate.py"
