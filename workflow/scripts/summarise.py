from stablefit.pipeline.job import start
from stablefit.pipeline.steps.values import read_results, write_summary

start(snakemake)
write_summary(read_results(snakemake.input).values, snakemake.output[0])
