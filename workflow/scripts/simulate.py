from stablefit.pipeline.job import start
from stablefit.pipeline.steps.simulate import simulate

start(snakemake)
simulate(snakemake.params.spec, snakemake.output[0])
