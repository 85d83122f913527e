from pathlib import Path

from stablefit.pipeline.exhibits.jobs import write_macros
from stablefit.pipeline.job import start

write_macros(start(snakemake), Path(snakemake.input.findings), Path(snakemake.output[0]))
