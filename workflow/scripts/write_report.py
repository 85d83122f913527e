from stablefit.pipeline.job import start
from stablefit.pipeline.report.documents import write_report

start(snakemake)
templates = {snakemake.output.html: snakemake.input.html, snakemake.output.tex: snakemake.input.tex}
write_report(snakemake.params.spec, templates)
