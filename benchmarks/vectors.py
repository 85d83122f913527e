"""Whether the hot loops are vectorised, from the compiler's own code. It must compile them afresh."""

import re
from collections.abc import Iterator
from typing import Any

import numba
from cases import LAW

import stablefit as sf
from stablefit.estimators import likelihood
from stablefit.estimators.empirical import restrictions
from stablefit.estimators.regression import rank_statistic
from stablefit.laws.stable import exact, fast, shared_grid
from stablefit.solvers import empirical_likelihood, lad_descent

_KERNELS: dict[str, Any] = {
    "Zolotarev's integral": exact._evaluate_s1,
    "The same on a shared grid": shared_grid._evaluate,
    "The fast tier": fast.evaluate,
    "The likelihood's derivatives": likelihood.add_up,
    "LAD": lad_descent.descend_in_place,
    "The rank statistic": rank_statistic.line_search,
    "Empirical likelihood's sines": restrictions._fill_waves,
    "Its dual": empirical_likelihood._maximise,
}


def vectors() -> Iterator[str]:
    y, X = LAW.rvs(200, 1), LAW.rvs((200, 2), 2)
    LAW.cdf(y)
    LAW.logpdf(y)
    sf.fit_law(y)
    for method in ("rank", "mel"):
        sf.fit_regression(y, X, method=method)
    yield "| Kernel | Vector operations | Widest, in numbers |\n|---|---|---|"
    for name, kernel in _KERNELS.items():
        options = {key: value for key, value in kernel.targetoptions.items() if key != "nopython"}
        fresh = numba.njit(kernel.signatures[:1], **options)(kernel.py_func)
        code = "".join(fresh.inspect_llvm().values())
        widths = [
            int(width) for width in re.findall(r"= f(?:add|sub|mul|div|cmp) [a-z ]*<(\d+) x double>", code)
        ]
        yield f"| {name} | {len(widths)} | {max(widths, default=1)} |"
