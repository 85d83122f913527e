"""The names of parameters. This module imports no NumPy, so the config's checks can use it."""

LAW_NAMES = ("alpha", "beta", "scale", "loc")
NOISE_NAMES = ("noise.alpha", "noise.beta", "noise.scale")
ALPHA_FLOOR = 0.2  # the likelihood has no maximum as alpha goes to 0, so every fit stops here


def slope_names(count: int) -> tuple[str, ...]:
    return tuple(f"x{j + 1}" for j in range(count))


def with_constant(names: tuple[str, ...], intercept: bool) -> tuple[str, ...]:
    return ("const", *names) if intercept else names
