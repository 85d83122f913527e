from stablefit.studies.job import start
from stablefit.studies.warm_up import warm_up

start(snakemake)
warm_up()
