from stablefit.pipeline.job import start
from stablefit.pipeline.steps.estimate import estimate

start(snakemake)
estimate(snakemake.params.spec, snakemake.input.samples, snakemake.output[0])
