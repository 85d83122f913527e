from stablefit.inference.risk import TailRisk, law_risk, risk_columns, sample_risk  # noqa: F401
