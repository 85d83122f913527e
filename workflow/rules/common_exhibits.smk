# The functions that give the rules of exhibits.smk and report.smk their inputs and recipes.

from dataclasses import replace

from stablefit.pipeline.exhibits.jobs import is_made, recipe_of
from stablefit.pipeline.report.pdf import compiler
from stablefit.pipeline.job import Recipe
from stablefit.pipeline.stamps import remove_stamp

# Exhibits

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


def exhibit_recipe(w):
    return EXHIBITS[w.paper, w.exhibit]


def labels_of_paper(w):
    return PLAN.papers[w.paper].labels


def tables_recipe(w):
    return Recipe(
        ([EXHIBITS[w.paper, each.name] for each in PLAN.papers[w.paper].exhibits.tables], labels_of_paper(w)),
        "",
    )


def figures_recipe(w):
    return Recipe(
        (
            [EXHIBITS[w.paper, each.name] for each in PLAN.papers[w.paper].exhibits.figures],
            labels_of_paper(w),
        ),
        "",
    )


def macros_recipe(w):
    return recipe(PLAN.papers[w.paper].exhibits.macros, "pipeline.exhibits.jobs")


def exhibit_inputs(w, recipes):
    return list(dict.fromkeys(f"{RESULTS}/{w.paper}/{file}" for each in recipes for file in each.spec.inputs))


def any_unmade(w, recipes, rules):
    """A job of these `rules` that is forced to run must make them all again."""
    folder, invocation = Path(f"{PREFIX}{RESULTS}/{w.paper}"), PLANNER.invocation
    for each in recipes:
        first = each.spec.outputs(folder)[0]
        if invocation.touches:
            each.spec.accept(folder, labels_of_paper(w))
            PLANNER.is_stale(f"{RESULTS}/{w.paper}/{first.name}", each)
        elif invocation.runs_jobs and invocation.forces(rules, str(first)):
            remove_stamp(first)
    return not all(is_made(each, folder, labels_of_paper(w)) for each in recipes)


def names_of(kind):
    names = {each.name for paper in PLAN.papers.values() for each in getattr(paper.exhibits, kind)}
    return OURS | {"exhibit": "|".join(sorted(names)) or "-"}


# Reports

REPORT = {"preset": OURS["preset"], "part": "|".join([*(f"{name}/" for name in PLAN.papers), ""])}


def report_files(paper=None):
    """The files of one paper's own report, or of that on all."""
    part = f"{paper}/" if paper else ""
    files = [f"{REPORTS}/{part}index.html", f"{REPORTS}/{part}report.tex"]
    files += single_files([paper] if paper else reported())
    return [*files, f"{LOGS}/{part}report_pdf.txt"] if compiler() else files


def target_reports(name):
    """An optional paper also joins the report on all, once it is asked for."""
    paper, files = PLAN.papers[name], report_files(name)
    if paper.findings.printed or paper.findings.claims:
        files.append(f"{REPORTS}/{name}/comparison.csv")
    return files + report_files() if paper.optional else files


def papers_in(w):
    return [PLAN.papers[name] for name in ([w.part.removesuffix("/")] if w.part else reported())]


def verdict_files(w):
    return [
        f"{RESULTS}/{paper.name}/{name}.json" for paper in papers_in(w) for name in ("verdicts", "findings")
    ]


def shown_files(w):
    """The exhibits, and the picture of all verdicts."""
    files = [file for paper in papers_in(w) for file in exhibit_files(paper.name) if file.endswith(".json")]
    if any(paper.findings.printed for paper in papers_in(w)):
        files += [f"{REPORTS}/{w.part}verdicts.{suffix}" for suffix in ("png", "pdf")]
    return files


def config_files(w):
    return [PLAN.settings_file, *sorted(paper.file for paper in papers_in(w))]


def overview_recipe(w):
    papers = [replace(paper, method=()) for paper in papers_in(w) if paper.findings.printed]
    return recipe((papers, PREFIX + RESULTS), "pipeline.report.overview")


def report_recipe(w):
    spec = papers_in(w), PLAN.settings, PREFIX + RESULTS, config_files(w)
    return recipe(spec, "pipeline.report.documents")


def pdf_recipe(w):
    return recipe(None, "pipeline.report.pdf")
