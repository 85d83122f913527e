"""The names of parameters. Jobs that only read results use them, so this module loads no numba."""

from functools import cache

LAW_NAMES = ("alpha", "beta", "scale", "loc")
NOISE_NAMES = ("noise.alpha", "noise.beta", "noise.scale")
ALPHA_FLOOR = 0.2  # the likelihood has no maximum as alpha goes to 0, so every fit stops here


@cache
def slope_names(count: int) -> tuple[str, ...]:
    return tuple(f"x{j + 1}" for j in range(count))


def with_constant(names: tuple[str, ...], intercept: bool) -> tuple[str, ...]:
    return ("const", *names) if intercept else names
