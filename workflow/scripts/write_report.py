from pathlib import Path

from stablefit.pipeline.job import start
from stablefit.pipeline.report.documents import write_report

start(snakemake)
templates, output = Path(snakemake.input.page).parent, snakemake.output
write_report(snakemake.params.spec, templates, output.html, output.tex)
