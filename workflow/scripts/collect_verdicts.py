from stablefit.pipeline.job import start
from stablefit.pipeline.verdicts.comparison import write_comparison

start(snakemake)
write_comparison(snakemake.input, snakemake.output[0])
