from stablefit.pipeline.job import start
from stablefit.pipeline.verdicts.collection import write_comparison, write_part

start(snakemake)
write_comparison(snakemake.input.verdicts, snakemake.output.comparison)
write_part(snakemake.input.findings, "tables", snakemake.output.tables)
write_part(snakemake.input.findings, "claims", snakemake.output.claims)
