"""What `stablefit fit` prints and writes."""

import base64
import io
import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from stablefit.compiled.atomic import write_text
from stablefit.inference.results.fit import Fit
from stablefit.pipeline.folders import project_folder


class Outcome(NamedTuple):
    fit: Fit
    quantiles: list[dict[str, float]] | None = None
    goodness: dict[str, float] | None = None


def _side_by_side(fits: Sequence[Fit]) -> str:
    columns = {
        fit.method: {
            name: f"{value:.5g}" + f" ({fit.bse[name]:.3g})" * (not math.isnan(fit.bse[name]))
            for name, value in fit.params.items()
        }
        for fit in fits
    }
    cautions = [f"Warning for {fit.method}: {message}." for fit in fits for message in fit.warnings]
    centres = "; ".join(
        f"{fit.method}: {fit.estimator.theory.centre}" for fit in fits if "const" in fit.params
    )
    notes = [
        "Standard errors are in parentheses.",
        *[f"const is the noise's centre. {centres}."] * bool(centres),
        *cautions,
    ]
    return "\n".join([pd.DataFrame(columns).fillna("").to_string(), *notes])


def as_text(account: Sequence[str], outcomes: Sequence[Outcome]) -> str:
    fits = [outcome.fit for outcome in outcomes]
    blocks = ["\n".join(account), fits[0].summary() if len(fits) == 1 else _side_by_side(fits)]
    for fit, quantiles, test in outcomes:
        if quantiles:
            table = pd.DataFrame(quantiles).to_string(index=False, na_rep="-", float_format="{:.5g}".format)
            blocks.append(f"Tail quantiles ({fit.method})\n{table}")
        if test:
            blocks.append(
                "Anderson-Darling: A2 = {statistic:.3f}, p = {pvalue:.3f} from {resamples} resamples".format(
                    **test
                )
            )
    return "\n\n".join(blocks)


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _record(outcome: Outcome) -> dict[str, Any]:
    fit = outcome.fit
    record = {
        name: getattr(fit, name)
        for name in ("method", "nobs", "converged", "llf", "aic", "order", "noncausal_order")
        if hasattr(fit, name)
    }
    record |= {
        "params": fit.params.to_dict(),
        "bse": fit.bse.to_dict(),
        "conf_int": fit.conf_int().T.to_dict("list"),
    }
    extra = {"tail_quantiles": outcome.quantiles, "goodness_of_fit": outcome.goodness}
    return record | {"warnings": fit.warnings} | {key: value for key, value in extra.items() if value}


def as_json(account: Sequence[str], outcomes: Sequence[Outcome], method: str) -> str:
    """What a method does not give is null. For all methods, `params` and `bse` are keyed by method."""
    records = [_record(outcome) for outcome in outcomes]
    top = records[0]
    if method == "all":
        by_method = {key: {record["method"]: record[key] for record in records} for key in ("params", "bse")}
        top = {"method": "all", "nobs": top["nobs"], **by_method, "fits": records}
    return json.dumps(_finite(top | {"data": list(account)}), allow_nan=False)


def write_page(path: Path, name: str, account: Sequence[str], outcomes: Sequence[Outcome]) -> None:
    import matplotlib

    from stablefit.pipeline.exhibits.templates import render

    matplotlib.use("Agg")
    images = {}
    for outcome in outcomes:
        outcome.fit.plot_diagnostics().savefig(buffer := io.BytesIO(), format="png", dpi=130)
        images[outcome.fit.method] = base64.b64encode(buffer.getvalue()).decode()
    template = project_folder() / "reports" / "templates" / "fit.html.j2"
    write_text(
        path, render(template, name=name, account=account, text=as_text([], outcomes).strip(), images=images)
    )
