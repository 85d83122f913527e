from pathlib import Path

from stablefit.pipeline.exhibits.jobs import update_exhibits
from stablefit.pipeline.exhibits.tables import make_table
from stablefit.pipeline.job import start

recipes, labels = start(snakemake)
update_exhibits(make_table, recipes, labels, Path(snakemake.output[0]), snakemake.threads)
