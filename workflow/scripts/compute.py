from stablefit.pipeline.job import start
from stablefit.pipeline.steps.computations import compute
from stablefit.pipeline.steps.values import write_values

write_values(compute(start(snakemake)), snakemake.output[0])
