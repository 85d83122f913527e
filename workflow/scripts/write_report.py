from stablefit.report.documents import write_report
from stablefit.studies.job import start

start(snakemake)
templates = {snakemake.output.html: snakemake.input.html, snakemake.output.tex: snakemake.input.tex}
write_report(snakemake.params.spec, templates)
