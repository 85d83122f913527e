# The report on all papers is in REPORTS, and a paper's own in a folder there. {part} is "" or "<paper>/".

from stablefit.pipeline.report.pdf import compiler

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


def overview(w):
    papers = [paper for paper in papers_in(w) if paper.findings.printed]
    return recipe((papers, PREFIX + RESULTS), "pipeline.report.overview")


def report_contents(w):
    spec = papers_in(w), PLAN.settings, PREFIX + RESULTS, config_files(w)
    return recipe(spec, "pipeline.report.documents")


def typesetting(w):
    return recipe(None, "pipeline.report.pdf")


rule draw_verdicts:
    """Draw all verdicts, by paper and table."""
    input:
        verdict_files,
        changed=if_changed("reports/{preset}/{part}verdicts.png", overview),
    output:
        png="reports/{preset}/{part}verdicts.png",
        pdf="reports/{preset}/{part}verdicts.pdf",
    log:
        "results/{preset}/logs/{part}draw-verdicts.log",
    wildcard_constraints:
        **REPORT,
    localrule: True
    conda:
        CONDA
    params:
        recipe=overview,
    script:
        "../scripts/draw_verdicts.py"


rule write_report:
    """Write a report, as HTML and as LaTeX."""
    input:
        verdict_files,
        shown_files,
        lambda w: [file for paper in papers_in(w) for file in value_files(paper.name, paper.sources)],
        lambda w: [file.resolve() for file in config_files(w)],
        sorted(file for file in TEMPLATES.iterdir() if file.name != "findings.md.j2"),
        changed=if_changed("reports/{preset}/{part}index.html", report_contents),
    output:
        html="reports/{preset}/{part}index.html",
        tex="reports/{preset}/{part}report.tex",
    log:
        "results/{preset}/logs/{part}write-report.log",
    wildcard_constraints:
        **REPORT,
    localrule: True
    conda:
        CONDA
    resources:
        mem_mb=memory(500),
        runtime=minutes(15),
    params:
        recipe=report_contents,
    script:
        "../scripts/write_report.py"


rule compile_report:
    """Make report.pdf. If TeX fails the run goes on, so the output is a file that says what went wrong."""
    input:
        shown_files,
        tex="reports/{preset}/{part}report.tex",
        changed=if_changed(
            "results/{preset}/logs/{part}report_pdf.txt",
            typesetting,
            when=lambda w: not Path(f"{PREFIX}{REPORTS}/{w.part}report.pdf").exists(),
        ),
    output:
        "results/{preset}/logs/{part}report_pdf.txt",
    log:
        "results/{preset}/logs/{part}compile-report.log",
    wildcard_constraints:
        **REPORT,
    localrule: True
    conda:
        CONDA
    params:
        recipe=typesetting,
    script:
        "../scripts/compile_report.py"


rule require_pdf:
    """Asked for by its name, a PDF must be made, or the run fails."""
    input:
        shown_files,
        tex="reports/{preset}/{part}report.tex",
    output:
        "reports/{preset}/{part}report.pdf",
    log:
        "results/{preset}/logs/{part}require-pdf.log",
    wildcard_constraints:
        **REPORT,
    localrule: True
    conda:
        CONDA
    params:
        recipe=typesetting,
    script:
        "../scripts/compile_report.py"
