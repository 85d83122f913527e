import sys
from pathlib import Path

from stablefit.pipeline.job import start
from stablefit.pipeline.report.pdf import try_pdf
from stablefit.util.atomic import write_text

start(snakemake)
message = try_pdf(snakemake.input.tex, snakemake.log[0])
if snakemake.output[0].endswith(".txt"):
    write_text(snakemake.output[0], message)
elif not Path(snakemake.output[0]).exists():
    print(message, end="", file=sys.__stderr__)
    sys.exit(message)
