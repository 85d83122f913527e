from stablefit.studies.job import start
from stablefit.studies.simulate import simulate

start(snakemake)
simulate(snakemake.params.spec, snakemake.output[0])
