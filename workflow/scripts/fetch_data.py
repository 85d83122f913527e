from stablefit.data.market import fetch
from stablefit.studies.job import start

start(snakemake)
fetch(snakemake.params.spec, snakemake.output.data, snakemake.output.status)
