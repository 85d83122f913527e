from stablefit.pipeline.job import start
from stablefit.pipeline.steps.market import fetch

fetch(start(snakemake), snakemake.output.data, snakemake.output.status)
