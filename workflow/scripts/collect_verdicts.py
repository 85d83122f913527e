from stablefit.studies.comparison import write_comparison
from stablefit.studies.job import start

start(snakemake)
write_comparison(snakemake.input, snakemake.output[0])
