from pathlib import Path

from stablefit.display.style import house_style
from stablefit.pipeline.exhibits.figures import save
from stablefit.pipeline.job import start
from stablefit.pipeline.report.overview import draw_overview

start(snakemake)
with house_style():
    figure = draw_overview(snakemake.params.papers, Path(snakemake.params.results))
    save(figure, snakemake.output.pdf, snakemake.output.png)
