from stablefit.pipeline.job import start
from stablefit.pipeline.steps.market import fetch

start(snakemake)
fetch(snakemake.params.spec, snakemake.output.data, snakemake.output.status)
