from stablefit.report.pdf import compile_pdf
from stablefit.studies.job import start

start(snakemake)
compile_pdf(snakemake.input[0], snakemake.output[0])
