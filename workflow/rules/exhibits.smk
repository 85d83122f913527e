# A paper's tables, figures and macros. Two jobs make all of its exhibits that are out of date.
# The rules `tabulate` and `plot` make one that is asked for by its file.


rule make_tables:
    """Lay out a paper's tables, each as CSV and as LaTeX."""
    input:
        lambda w: exhibit_inputs(w, tables_recipe(w).spec[0]),
        changed=if_changed(
            "results/{preset}/{paper}/tables.json",
            tables_recipe,
            when=lambda w: any_unmade(w, tables_recipe(w).spec[0], {"make_tables", "tabulate"}),
        ),
    output:
        "results/{preset}/{paper}/tables.json",
    log:
        "results/{preset}/logs/{paper}/make-tables.log",
    benchmark:
        "results/{preset}/logs/{paper}/make-tables.tsv"
    wildcard_constraints:
        **OURS,
    localrule: True
    conda:
        CONDA
    resources:
        mem_mb=memory(600),
        runtime=minutes(15),
    params:
        recipe=tables_recipe,
    script:
        "../scripts/make_tables.py"


rule draw_figures:
    """Draw a paper's figures, each as PDF and as PNG."""
    input:
        lambda w: exhibit_inputs(w, figures_recipe(w).spec[0]),
        changed=if_changed(
            "results/{preset}/{paper}/figures.json",
            figures_recipe,
            when=lambda w: any_unmade(w, figures_recipe(w).spec[0], {"draw_figures", "plot"}),
        ),
    output:
        "results/{preset}/{paper}/figures.json",
    log:
        "results/{preset}/logs/{paper}/draw-figures.log",
    benchmark:
        "results/{preset}/logs/{paper}/draw-figures.tsv"
    wildcard_constraints:
        **OURS,
    conda:
        CONDA
    threads: lambda w: max(len(PLAN.papers[w.paper].exhibits.figures) // 4, 1)
    resources:
        mem_mb=lambda w, threads, attempt: 500 * threads * attempt,
        runtime=minutes(30),
    params:
        recipe=figures_recipe,
    script:
        "../scripts/draw_figures.py"


rule tabulate:
    """Lay out one table."""
    input:
        lambda w: exhibit_inputs(w, [exhibit_recipe(w)]),
        changed=if_changed(
            "results/{preset}/{paper}/{exhibit}.csv",
            exhibit_recipe,
            when=lambda w: any_unmade(w, [exhibit_recipe(w)], set()),
        ),
    output:
        report("results/{preset}/{paper}/{exhibit}.csv", category="{paper}"),
        "results/{preset}/{paper}/{exhibit}.tex",
    log:
        "results/{preset}/logs/{paper}/{exhibit}.log",
    wildcard_constraints:
        **names_of("tables"),
    localrule: True
    conda:
        CONDA
    resources:
        mem_mb=memory(500),
        runtime=minutes(15),
    params:
        recipe=exhibit_recipe,
        labels=labels_of_paper,
    script:
        "../scripts/tabulate.py"


rule plot:
    """Draw one figure."""
    input:
        lambda w: exhibit_inputs(w, [exhibit_recipe(w)]),
        changed=if_changed(
            "results/{preset}/{paper}/{exhibit}.pdf",
            exhibit_recipe,
            when=lambda w: any_unmade(w, [exhibit_recipe(w)], set()),
        ),
    output:
        "results/{preset}/{paper}/{exhibit}.pdf",
        report("results/{preset}/{paper}/{exhibit}.png", category="{paper}"),
    log:
        "results/{preset}/logs/{paper}/{exhibit}.log",
    wildcard_constraints:
        **names_of("figures"),
    conda:
        CONDA
    resources:
        mem_mb=memory(500),
        runtime=minutes(15),
    params:
        recipe=exhibit_recipe,
        labels=labels_of_paper,
    script:
        "../scripts/plot.py"


rule write_macros:
    """Write a paper's `numbers` as LaTeX commands."""
    input:
        findings="results/{preset}/{paper}/findings.json",
        changed=if_changed("results/{preset}/{paper}/macros.tex", macros_recipe),
    output:
        "results/{preset}/{paper}/macros.tex",
    log:
        "results/{preset}/logs/{paper}/write-macros.log",
    wildcard_constraints:
        preset=OURS["preset"],
        paper="|".join(name for name, paper in PLAN.papers.items() if paper.exhibits.macros) or "-",
    localrule: True
    conda:
        CONDA
    params:
        recipe=macros_recipe,
    script:
        "../scripts/write_macros.py"
