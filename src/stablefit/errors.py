"""The package's warning and its errors."""


class FitWarning(UserWarning):
    """A fit returned, but its result needs care: it did not converge, or it ended on a boundary."""


class ConfigError(ValueError):
    """A mistake in the workflow's config. The message names the file and the key."""


class DataError(ValueError):
    """A data file cannot be read as asked. The message names the file and the cause."""
