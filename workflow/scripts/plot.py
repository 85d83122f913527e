from stablefit.display.style import house_style
from stablefit.pipeline.exhibits.figures import draw, save
from stablefit.pipeline.exhibits.labels import Labels
from stablefit.pipeline.job import start

start(snakemake)
params, files = snakemake.params, snakemake.input
with house_style():
    figure = draw(
        snakemake.wildcards.exhibit, params.spec, files.numbers, files.details, Labels(params.labels)
    )
    save(figure, snakemake.output.pdf, snakemake.output.png)
