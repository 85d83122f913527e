include: "exhibits_inputs.smk"


rule tabulate:
    """Lay out one table, as CSV and as booktabs LaTeX."""
    input:
        numbers=exhibit_values,
        estimates=lambda w: [file for files in ratio_estimates(w).values() for file in files],
        template=TEMPLATES / "table.tex.j2",
        macros=TEMPLATES / "tabular.tex.j2",
    output:
        csv=report("results/{preset}/{paper}/{exhibit}.csv", category="{paper}"),
        tex="results/{preset}/{paper}/{exhibit}.tex",
    log:
        "results/{preset}/logs/{paper}/{exhibit}.log",
    benchmark:
        "results/{preset}/logs/{paper}/{exhibit}.tsv"
    localrule: True
    conda:
        CONDA
    resources:
        mem_mb=memory(400),
        runtime=minutes(15),
    params:
        spec=exhibit_spec,
        labels=exhibit_labels,
        ratios=ratio_spec,
        code=code("pipeline.exhibits.tables", "pipeline.exhibits.templates"),
        ratio_code=lambda w: code("pipeline.exhibits.ratios") if "relative_to" in exhibit_spec(w) else "",
    script:
        "../scripts/make_table.py"


rule plot:
    """Draw one figure."""
    input:
        numbers=exhibit_values,
        details=figure_details,
    output:
        pdf="results/{preset}/{paper}/{exhibit}.pdf",
        png=report("results/{preset}/{paper}/{exhibit}.png", category="{paper}"),
    log:
        "results/{preset}/logs/{paper}/{exhibit}.log",
    benchmark:
        "results/{preset}/logs/{paper}/{exhibit}.tsv"
    conda:
        CONDA
    resources:
        mem_mb=memory(500),
        runtime=minutes(15),
    params:
        spec=exhibit_spec,
        labels=exhibit_labels,
        code=code("pipeline.exhibits.figures"),
    script:
        "../scripts/plot.py"
