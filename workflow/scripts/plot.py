from stablefit.exhibits.figures import plot
from stablefit.exhibits.labels import Labels
from stablefit.studies.job import start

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
