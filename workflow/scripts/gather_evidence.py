from pathlib import Path

from stablefit.pipeline.job import start
from stablefit.pipeline.steps.evidence import gather_evidence
from stablefit.pipeline.steps.values import write_values

found = gather_evidence(start(snakemake), Path(snakemake.output[0]).parents[1])
write_values(found, snakemake.output[0])
