from stablefit.pipeline.job import start
from stablefit.pipeline.steps.application import apply
from stablefit.pipeline.steps.values import write_values

application, drawn = start(snakemake)
found = apply(application, drawn, snakemake.input.data, snakemake.input.status, snakemake.output.arrays)
write_values(found, snakemake.output.numbers)
