from stablefit.pipeline.job import start
from stablefit.pipeline.verdicts.reproduction import write_collection

start(snakemake)
files, output = snakemake.input, snakemake.output
write_collection(files.verdicts, files.findings, output.comparison, output.tables, output.claims)
