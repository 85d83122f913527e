"""What a summary says of the form of a stable law."""

from stablefit.estimators.estimate import Estimate
from stablefit.laws.stable.law import Stable
from stablefit.models.model import Model


def form_notes(estimate: Estimate, model: Model) -> list[str]:
    """Which form the parameters are in, and the location in the other. Nothing, unless they are stable."""
    law = estimate.law(model)
    if not isinstance(law, Stable):
        return []
    notes = [f"Stable parameters are in Nolan's {law.parameterization} form."]
    other_form = {"S0": "the S1 form, which is SciPy's default,", "S1": "the S0 form"}[law.parameterization]
    other = law.to("S1" if law.parameterization == "S0" else "S0")
    for name in ("loc", "const"):
        if name in estimate.names:
            location = estimate.by_name[name] - law.loc + other.loc
            return [*notes, f"In {other_form} {name} is {location:.5g}."]
    return notes
