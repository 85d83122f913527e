include: "report_inputs.smk"


rule draw_verdicts:
    """Draw all verdicts, by paper and table."""
    input:
        lambda w: expand(f"{RESULTS}/{{paper}}/verdicts.json", paper=overview_spec(w)),
    output:
        png="reports/{preset}/{part}verdicts.png",
        pdf="reports/{preset}/{part}verdicts.pdf",
    log:
        "results/{preset}/logs/{part}draw-verdicts.log",
    wildcard_constraints:
        part=PART,
    localrule: True
    conda:
        CONDA
    params:
        papers=overview_spec,
        results=PREFIX + RESULTS,
        code=code("pipeline.report.overview", "pipeline.exhibits.figures"),
    script:
        "../scripts/draw_verdicts.py"


rule write_report:
    """Write a report, as HTML and as LaTeX."""
    input:
        lambda w: [file for name in papers_in(w) for file in paper_files(name)],
        overview_files,
        lambda w: [file.resolve() for file in shown_config(w)],
        sorted(file for file in TEMPLATES.iterdir() if file.name not in ("fit.html.j2", "findings.md.j2")),
        page=TEMPLATES / "report.html.j2",
    output:
        html="reports/{preset}/{part}index.html",
        tex="reports/{preset}/{part}report.tex",
    log:
        "results/{preset}/logs/{part}write-report.log",
    wildcard_constraints:
        part=PART,
    localrule: True
    conda:
        CONDA
    resources:
        mem_mb=memory(500),
        runtime=minutes(15),
    params:
        spec=report_contents,
        code=code("pipeline.report.documents"),
    script:
        "../scripts/write_report.py"


rule compile_report:
    """Make report.pdf. If TeX fails the run goes on, so the output is a file that says what went wrong."""
    input:
        "reports/{preset}/{part}report.tex",
    output:
        "results/{preset}/logs/{part}report_pdf.txt",
    log:
        "results/{preset}/logs/{part}compile-report.log",
    wildcard_constraints:
        part=PART,
    localrule: True
    conda:
        CONDA
    script:
        "../scripts/compile_report.py"


rule require_pdf:
    """Asked for by its name, a PDF must be made, or the run fails."""
    input:
        "reports/{preset}/{part}report.tex",
    output:
        "reports/{preset}/{part}report.pdf",
    log:
        "results/{preset}/logs/{part}require-pdf.log",
    wildcard_constraints:
        part=PART,
    localrule: True
    conda:
        CONDA
    script:
        "../scripts/compile_report.py"
