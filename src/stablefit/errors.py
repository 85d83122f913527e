"""The package's warning and its errors."""


class FitWarning(UserWarning):
    """A fit returned, but its result needs care: it did not converge, or it ended on a boundary."""


class ConfigError(ValueError):
    """A mistake in the workflow's config. The message names the file and the key."""


class DataError(ValueError):
    """A data file cannot be read as asked. The message names the file and the cause."""


class OutsideSupportError(ValueError):
    """The data are impossible under the parameters that a fit was told to hold."""

    def __init__(
        self, message: str = "with these fixed parameters, some of the data lie outside the law's support"
    ) -> None:
        super().__init__(message)
