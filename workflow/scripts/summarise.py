from pathlib import Path

from stablefit.pipeline.stamps import start
from stablefit.pipeline.steps.store import remove_others
from stablefit.pipeline.steps.values import read_values, write_summary

sources = start(snakemake)
for estimates in Path(snakemake.output[0]).parent.glob("*/estimates"):
    if estimates.parent.name not in sources:  # a study that the paper no longer has
        remove_others(estimates.parent)
        estimates.with_name("values.json").unlink(missing_ok=True)
write_summary(read_values(snakemake.input.numbers).values, snakemake.output[0])
