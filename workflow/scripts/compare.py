from pathlib import Path

from stablefit.pipeline.job import start
from stablefit.pipeline.verdicts.reproduction import compare_paper

start(snakemake)
folder = Path(snakemake.output.verdicts).parent
compare_paper(snakemake.wildcards.paper, snakemake.params.spec, folder, *snakemake.output)
