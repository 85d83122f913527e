from pathlib import Path

from stablefit.pipeline.job import start
from stablefit.pipeline.steps.evidence import gather_evidence
from stablefit.pipeline.steps.values import write_results

start(snakemake)
results = gather_evidence(snakemake.params.spec, Path(snakemake.output.numbers).parent.parent)
write_results(snakemake.wildcards.source, results, snakemake.output.numbers)
