from stablefit.pipeline.job import start
from stablefit.pipeline.steps.estimate import estimate

estimate(start(snakemake), snakemake.output[0])
