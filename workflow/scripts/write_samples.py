from stablefit.pipeline.job import start
from stablefit.pipeline.steps.simulate import write_samples

write_samples(start(snakemake), snakemake.output[0])
