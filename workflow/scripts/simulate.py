from stablefit.pipeline.job import start
from stablefit.pipeline.steps.simulate import simulate

simulate(start(snakemake), snakemake.output[0])
