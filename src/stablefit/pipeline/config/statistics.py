"""The names of the statistics that each kind of source gives, so that a misspelt one is caught early."""

from collections.abc import Mapping
from typing import Any

from stablefit.estimators.flags import Flag

STUDY_STATISTICS = (
    *("estimate", "mean", "sd", "median", "min", "max"),
    *("bias", "relative_bias", "mse", "rmse", "median_error", "share_exact", "precision_gain"),
    *("model_se", "model_se_error", "coverage", "bias_eliminated_coverage"),
    *("size", "power", "rejection_0.01", "rejection_0.05", "rejection_0.1"),
    *("asymptotic_sd", "efficiency", "median_efficiency"),
    *("failed", "failed_share", "seconds", "warned"),
    *(flag.name.lower() for flag in Flag),
)
APPLICATION_STATISTICS = (
    *("estimate", "se", "ci_lower", "ci_upper", "normal_lower", "normal_upper"),
    *("mean", "sd", "llf", "aic", "gaussian_aic", "aic_excess", "test_statistic", "pvalue"),
)
COMPUTATION_STATISTICS = ("estimate", "are", "efficiency", "rmse")


def statistics_of(paper: Mapping[str, Any], source: str) -> tuple[str, ...] | None:
    """None if they are known only once the source has run."""
    if source in paper["studies"]:
        return (*STUDY_STATISTICS, *paper["studies"][source].get("statistics", {}))
    if source in paper["applications"]:
        return APPLICATION_STATISTICS
    if source in paper["computations"]:
        return COMPUTATION_STATISTICS
    return None
