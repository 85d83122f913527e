rule tabulate:
    """Lay out one table, as CSV and as booktabs LaTeX."""
    input:
        numbers=lambda w: value_files(w.paper, exhibit_of(w)["source"]),
        template=TEMPLATES / "table.tex.j2",
        macros=TEMPLATES / "tabular.tex.j2",
    output:
        csv=report(f"{RESULTS}/{{paper}}/{{exhibit}}.csv", category="{paper}"),
        tex=f"{RESULTS}/{{paper}}/{{exhibit}}.tex",
    log:
        f"{LOGS}/{{paper}}/{{exhibit}}.log",
    benchmark:
        f"{LOGS}/{{paper}}/{{exhibit}}.tsv"
    localrule: True
    conda:
        CONDA
    resources:
        mem_mb=memory(200),
        runtime=minutes(15),
    params:
        spec=drawing_of,
        labels=lambda w: PLAN.labels(w.paper),
        code=code("pipeline.exhibits.tables", "pipeline.exhibits.templates"),
    script:
        "../scripts/make_table.py"


rule plot:
    """Draw one figure."""
    input:
        figure_inputs,
    output:
        pdf=f"{RESULTS}/{{paper}}/{{exhibit}}.pdf",
        png=report(f"{RESULTS}/{{paper}}/{{exhibit}}.png", category="{paper}"),
    log:
        f"{LOGS}/{{paper}}/{{exhibit}}.log",
    benchmark:
        f"{LOGS}/{{paper}}/{{exhibit}}.tsv"
    conda:
        CONDA
    resources:
        mem_mb=memory(500),
        runtime=minutes(15),
    params:
        spec=drawing_of,
        model=model_of_figure,
        labels=lambda w: PLAN.labels(w.paper),
        code=code("pipeline.exhibits.figures"),
    script:
        "../scripts/plot.py"
