# A paper's tables, figures and macros. Two jobs make all of its exhibits that are out of date.
# The rules `tabulate` and `plot` make one that is asked for by its file.

from stablefit.pipeline.exhibits.jobs import is_made, recipe_of
from stablefit.pipeline.stamps import Recipe, remove_stamp

EXHIBITS = {
    (name, each.name): recipe_of(paper, each)
    for name, paper in PLAN.papers.items()
    for each in paper.exhibits.items.values()
}


def exhibit_files(name):
    exhibits = PLAN.papers[name].exhibits
    files = {"tables.json": exhibits.tables, "figures.json": exhibits.figures, "macros.tex": exhibits.macros}
    return [f"{RESULTS}/{name}/{file}" for file, wanted in files.items() if wanted]


def single_files(papers):
    """The exhibits' own files, which Snakemake needs to know only for --report, --summary and their like."""
    folder = Path(RESULTS)
    files = [
        file
        for (paper, _), each in EXHIBITS.items()
        if paper in papers
        for file in each.spec.outputs(folder / paper)
    ]
    return [str(file) for file in files if PLANNER.invocation.only_lists and Path(PREFIX, file).exists()]


def exhibit(w):
    return EXHIBITS[w.paper, w.exhibit]


def labels(w):
    return PLAN.papers[w.paper].labels


def tables(w):
    return Recipe(
        ([EXHIBITS[w.paper, each.name] for each in PLAN.papers[w.paper].exhibits.tables], labels(w)), ""
    )


def figures(w):
    return Recipe(
        ([EXHIBITS[w.paper, each.name] for each in PLAN.papers[w.paper].exhibits.figures], labels(w)), ""
    )


def macros(w):
    return recipe(PLAN.papers[w.paper].exhibits.macros, "pipeline.exhibits.jobs")


def exhibit_inputs(w, recipes):
    return list(dict.fromkeys(f"{RESULTS}/{w.paper}/{file}" for each in recipes for file in each.spec.inputs))


def any_unmade(w, recipes, rules):
    """A job of these `rules` that is forced to run must make them all again."""
    folder, invocation = Path(f"{PREFIX}{RESULTS}/{w.paper}"), PLANNER.invocation
    for each in recipes:
        first = each.spec.outputs(folder)[0]
        if invocation.touches:
            each.spec.accept(folder, labels(w))
            PLANNER.is_stale(f"{RESULTS}/{w.paper}/{first.name}", each)
        elif invocation.runs_jobs and invocation.forces(rules, str(first)):
            remove_stamp(first)
    return not all(is_made(each, folder, labels(w)) for each in recipes)


def names_of(kind):
    names = {each.name for paper in PLAN.papers.values() for each in getattr(paper.exhibits, kind)}
    return OURS | {"exhibit": "|".join(sorted(names)) or "-"}


rule make_tables:
    """Lay out a paper's tables, each as CSV and as LaTeX."""
    input:
        lambda w: exhibit_inputs(w, tables(w).spec[0]),
        changed=if_changed(
            "results/{preset}/{paper}/tables.json",
            tables,
            when=lambda w: any_unmade(w, tables(w).spec[0], {"make_tables", "tabulate"}),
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
        recipe=tables,
    script:
        "../scripts/make_tables.py"


rule draw_figures:
    """Draw a paper's figures, each as PDF and as PNG."""
    input:
        lambda w: exhibit_inputs(w, figures(w).spec[0]),
        changed=if_changed(
            "results/{preset}/{paper}/figures.json",
            figures,
            when=lambda w: any_unmade(w, figures(w).spec[0], {"draw_figures", "plot"}),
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
        recipe=figures,
    script:
        "../scripts/draw_figures.py"


rule tabulate:
    """Lay out one table."""
    input:
        lambda w: exhibit_inputs(w, [exhibit(w)]),
        changed=if_changed(
            "results/{preset}/{paper}/{exhibit}.csv",
            exhibit,
            when=lambda w: any_unmade(w, [exhibit(w)], set()),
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
        recipe=exhibit,
        labels=labels,
    script:
        "../scripts/tabulate.py"


rule plot:
    """Draw one figure."""
    input:
        lambda w: exhibit_inputs(w, [exhibit(w)]),
        changed=if_changed(
            "results/{preset}/{paper}/{exhibit}.pdf",
            exhibit,
            when=lambda w: any_unmade(w, [exhibit(w)], set()),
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
        recipe=exhibit,
        labels=labels,
    script:
        "../scripts/plot.py"


rule write_macros:
    """Write a paper's `numbers` as LaTeX commands."""
    input:
        findings="results/{preset}/{paper}/findings.json",
        changed=if_changed("results/{preset}/{paper}/macros.tex", macros),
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
        recipe=macros,
    script:
        "../scripts/write_macros.py"
