rule write_report:
    input:
        reported_files,
        sorted(TEMPLATES.iterdir()),
        html=TEMPLATES / "report.html.j2",
        tex=TEMPLATES / "report.tex.j2",
    output:
        html=f"{REPORTS}/index.html",
        tex=f"{REPORTS}/report.tex",
    log:
        f"{LOGS}/report.log",
    localrule: True
    conda:
        CONDA
    resources:
        mem_mb=memory(500),
        runtime=minutes(15),
    params:
        spec=report_spec,
        code=code("pipeline.report.documents"),
    script:
        "../scripts/write_report.py"


rule compile_report:
    input:
        f"{REPORTS}/report.tex",
    output:
        f"{REPORTS}/report.pdf",
    log:
        f"{LOGS}/report_pdf.log",
    localrule: True
    conda:
        CONDA
    script:
        "../scripts/compile_report.py"
