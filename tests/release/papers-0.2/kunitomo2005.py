"""Evidence on Kunitomo and Owada (2005). kunitomo2005.yaml says how each function is used."""

from collections.abc import Iterator
from typing import Any

from information import asymptotic_sds

PARAMETERS = ["alpha", "beta", "scale", "loc"]


def sd_ratios(run: Any, cut: float) -> Iterator[dict]:
    """Table 2 read another way: the bound's SD from the cut information, over the SD of our estimates."""
    where = {"estimator": "mel", "parameter": PARAMETERS, "statistic": "sd"}
    for sd in run.values("laws", where):
        design = {key: sd.cell[key] for key in ("noise.alpha", "noise.beta", "n")}
        if design["noise.alpha"] >= 1.8:  # Table 2 has no such rows
            continue
        ratio = asymptotic_sds(*design.values(), cut)[PARAMETERS.index(sd.parameter)] / sd.value
        yield design | {
            "estimator": "sd_ratio",
            "parameter": sd.parameter,
            "statistic": "efficiency",
            "value": ratio,
            "se": ratio * sd.se / sd.value,
            "replications": sd.replications,
            "failed": sd.failed,
        }
