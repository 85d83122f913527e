"""These have moved to `forms`."""

from stablefit.laws.stable.forms import spike_width, tangent

__all__ = ["spike_width", "tangent"]
