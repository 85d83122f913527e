from stablefit.pipeline.stamps import start
from stablefit.pipeline.steps.estimate import estimate

estimate(start(snakemake), snakemake.output[0])
