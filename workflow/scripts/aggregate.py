from stablefit.pipeline.job import start
from stablefit.pipeline.steps.aggregate import aggregate
from stablefit.pipeline.steps.values import write_results

start(snakemake)
results = aggregate(snakemake.params.spec, snakemake.input.estimates, snakemake.input.reference)
write_results(snakemake.wildcards.source, results, snakemake.output.numbers)
