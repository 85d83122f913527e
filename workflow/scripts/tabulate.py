from pathlib import Path

from stablefit.pipeline.exhibits.jobs import make_exhibits
from stablefit.pipeline.exhibits.tables import make_table
from stablefit.pipeline.job import start

start(snakemake)
make_exhibits(
    make_table, Path(snakemake.output[0]).parent, snakemake.params.labels, [snakemake.params.recipe]
)
