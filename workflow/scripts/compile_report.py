from stablefit.pipeline.job import start
from stablefit.pipeline.report.pdf import compile_pdf

start(snakemake)
compile_pdf(snakemake.input[0], snakemake.output[0])
