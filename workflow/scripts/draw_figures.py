from pathlib import Path

from stablefit.pipeline.exhibits.figures import make_figure
from stablefit.pipeline.exhibits.jobs import update_exhibits
from stablefit.pipeline.job import start

recipes, labels = start(snakemake)
update_exhibits(make_figure, recipes, labels, Path(snakemake.output[0]), snakemake.threads)
