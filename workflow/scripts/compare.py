from pathlib import Path

from stablefit.pipeline.job import start
from stablefit.pipeline.verdicts.findings import load_paper, write_findings

start(snakemake)
paper = load_paper(snakemake.wildcards.paper, snakemake.params.spec, Path(snakemake.output.verdicts).parent)
write_findings(paper, snakemake.output.verdicts, snakemake.output.findings)
