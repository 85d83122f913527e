from stablefit.pipeline.job import start
from stablefit.pipeline.verdicts.reproduction import write_collection

start(snakemake)
write_collection(snakemake.input.verdicts, snakemake.input.findings, *snakemake.output)
