from stablefit.studies.estimate import estimate
from stablefit.studies.job import start

start(snakemake)
estimate(snakemake.params.spec, snakemake.input.samples, snakemake.output[0])
