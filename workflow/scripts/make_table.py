from stablefit.pipeline.exhibits.labels import Labels
from stablefit.pipeline.exhibits.tables import build_table, write_table_csv
from stablefit.pipeline.exhibits.templates import render
from stablefit.pipeline.job import start
from stablefit.pipeline.steps.values import read_results
from stablefit.util.atomic import write_text

start(snakemake)
name, params = snakemake.wildcards.exhibit, snakemake.params
results = read_results(snakemake.input.numbers)
table = build_table(name, params.spec, results, Labels(params.labels))
if table.divisors:
    from stablefit.pipeline.exhibits.ratios import ratio_errors  # it loads NumPy and SciPy

    table = table.with_errors(ratio_errors(name, params.spec, results, **params.ratios))
write_table_csv(table, snakemake.output.csv)
write_text(snakemake.output.tex, render(snakemake.input.template, table=table))
