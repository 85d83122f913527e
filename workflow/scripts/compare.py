from pathlib import Path

from stablefit.pipeline.job import start
from stablefit.pipeline.verdicts.reproduction import compare_paper

spec, output = start(snakemake), snakemake.output
compare_paper(snakemake.wildcards.paper, spec, Path(output.verdicts).parent, output.verdicts, output.findings)
