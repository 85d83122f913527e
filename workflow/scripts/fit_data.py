from stablefit.pipeline.job import start
from stablefit.pipeline.steps.application import apply
from stablefit.pipeline.steps.values import write_results

start(snakemake)
results = apply(snakemake.params.spec, snakemake.input.data, snakemake.input.status, snakemake.output.arrays)
write_results(snakemake.wildcards.source, results, snakemake.output.numbers)
