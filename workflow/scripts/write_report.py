from stablefit.pipeline.report.documents import Report, write_report
from stablefit.pipeline.stamps import start

write_report(Report(*start(snakemake)), snakemake.output.html, snakemake.output.tex)
