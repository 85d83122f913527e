from stablefit.files import write_json
from stablefit.studies.comparison import compare
from stablefit.studies.job import start
from stablefit.studies.values import read_results

start(snakemake)
paper = snakemake.params.paper
files = dict(zip(paper["printed"], snakemake.input.printed, strict=True))
sources = {
    name: read_results([file])
    for name, file in zip(snakemake.params.sources, snakemake.input.numbers, strict=True)
}
write_json(snakemake.output[0], compare(snakemake.wildcards.paper, paper, files, sources))
