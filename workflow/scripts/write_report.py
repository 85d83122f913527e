from stablefit.pipeline.job import start
from stablefit.pipeline.report.documents import Report, write_report

write_report(Report(*start(snakemake)), snakemake.output.html, snakemake.output.tex)
