from pathlib import Path

from stablefit.pipeline.exhibits.figures import make_figure
from stablefit.pipeline.exhibits.jobs import make_exhibits
from stablefit.pipeline.job import start

start(snakemake)
make_exhibits(
    make_figure, Path(snakemake.output[0]).parent, snakemake.params.labels, [snakemake.params.recipe]
)
