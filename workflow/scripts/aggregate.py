from pathlib import Path

from stablefit.pipeline.job import start
from stablefit.pipeline.steps.aggregate import aggregate
from stablefit.pipeline.steps.store import remove_others
from stablefit.pipeline.steps.values import write_values

study, shown = start(snakemake)
folder = Path(snakemake.output[0]).parent
remove_others(folder, snakemake.input.estimates, len(study.chunks))
write_values(aggregate(study, folder.parent, shown), snakemake.output[0])
