from stablefit.pipeline.job import start
from stablefit.pipeline.steps.computations import compute
from stablefit.pipeline.steps.values import write_results

start(snakemake)
results = compute(snakemake.params.spec)
write_results(snakemake.wildcards.source, results, snakemake.output.numbers)
