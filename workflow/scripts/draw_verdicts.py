from pathlib import Path

from stablefit.display.style import house_style, save_figure
from stablefit.pipeline.job import start
from stablefit.pipeline.report.chapters import Chapter
from stablefit.pipeline.report.overview import draw_overview

papers, results = start(snakemake)
with house_style():
    figure = draw_overview([Chapter(paper, Path(results, paper.name)) for paper in papers])
    save_figure(figure, Path(snakemake.output.png))
