from pathlib import Path

from stablefit.pipeline.job import start
from stablefit.pipeline.steps.store import remove_leftovers
from stablefit.pipeline.steps.values import read_values, write_summary

sources, exhibits = start(snakemake)
remove_leftovers(Path(snakemake.output[0]).parent, sources, exhibits)
write_summary(read_values(snakemake.input.numbers).values, snakemake.output[0])
