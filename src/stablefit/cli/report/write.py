"""Writing a report: a PDF if the file's name ends so, and else one self-contained web page."""

import base64
import io
import warnings
from pathlib import Path

from matplotlib.figure import Figure

from stablefit.cli.report.contents import document
from stablefit.cli.report.document import Document, Plot
from stablefit.cli.results import Results
from stablefit.display.style import house_style
from stablefit.pipeline.exhibits.templates import render
from stablefit.pipeline.folders import project_folder
from stablefit.util.atomic import atomic


def _image(plot: Plot, inches: tuple[float, float]) -> str:
    figure = Figure(figsize=inches)
    plot.draw(figure.add_subplot())
    figure.savefig(picture := io.BytesIO(), format="png", dpi=200)
    return f"data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}"


def as_html(report: Document) -> bytes:
    template = project_folder() / "reports" / "templates" / "fit.html.j2"
    return render(template, report=report, image=_image).encode(errors="replace")


def write_report(path: Path, file: str, results: Results) -> None:
    report = document(file, results)
    with house_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # it is drawn as a box
        if path.suffix.lower() == ".pdf":
            from stablefit.cli.report.pdf import as_pdf

            content = as_pdf(report)
        else:
            content = as_html(report)
    try:
        with atomic(path) as scratch:
            scratch.write_bytes(content)
    except OSError as error:
        raise ValueError(f"--report cannot write {str(path)!r}: {error.strerror}") from None
