from stablefit.compiled.atomic import write_text
from stablefit.pipeline.exhibits.labels import Labels
from stablefit.pipeline.exhibits.tables import build_table, write_table_csv
from stablefit.pipeline.exhibits.templates import render
from stablefit.pipeline.job import start
from stablefit.pipeline.steps.values import read_results

start(snakemake)
results, labels = read_results(snakemake.input.numbers), Labels(snakemake.params.labels)
table = build_table(snakemake.wildcards.exhibit, snakemake.params.spec, results, labels)
write_table_csv(table, snakemake.output.csv)
write_text(snakemake.output.tex, render(snakemake.input.template, table=table))
