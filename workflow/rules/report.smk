# The report on all papers is in REPORTS, and a paper's own in a folder there. {part} is "" or "<paper>/".


rule draw_verdicts:
    """Draw all verdicts, by paper and table."""
    input:
        verdict_files,
        changed=if_changed("reports/{preset}/{part}verdicts.png", overview_recipe),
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
        recipe=overview_recipe,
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
        changed=if_changed("reports/{preset}/{part}index.html", report_recipe),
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
        recipe=report_recipe,
    script:
        "../scripts/write_report.py"


rule compile_report:
    """Make report.pdf. If TeX fails the run goes on, so the output is a file that says what went wrong."""
    input:
        shown_files,
        tex="reports/{preset}/{part}report.tex",
        changed=if_changed(
            "results/{preset}/logs/{part}report_pdf.txt",
            pdf_recipe,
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
        recipe=pdf_recipe,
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
        recipe=pdf_recipe,
    script:
        "../scripts/compile_report.py"
