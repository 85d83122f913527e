from stablefit.pipeline.exhibits.figures import plot
from stablefit.pipeline.exhibits.labels import Labels
from stablefit.pipeline.job import start

start(snakemake)
params, output = snakemake.params, snakemake.output
plot(
    snakemake.wildcards.exhibit,
    params.spec,
    params.model,
    snakemake.input,
    Labels(params.labels),
    output.pdf,
    output.png,
)
