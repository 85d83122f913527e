from stablefit.pipeline.files import write_json
from stablefit.pipeline.job import start
from stablefit.pipeline.steps.values import read_results
from stablefit.pipeline.verdicts.comparison import compare

start(snakemake)
paper = snakemake.params.paper
files = dict(zip(paper["printed"], snakemake.input.printed, strict=True))
sources = {
    name: read_results([file])
    for name, file in zip(snakemake.params.sources, snakemake.input.numbers, strict=True)
}
write_json(snakemake.output[0], compare(snakemake.wildcards.paper, paper, files, sources))
