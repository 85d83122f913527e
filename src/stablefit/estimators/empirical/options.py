"""The options that empirical likelihood has both for a law and for a regression."""

from typing import Any

from stablefit.estimators.options import Choice, Number, Numbers, OptionError, option


class Families(Choice):
    """The name of a built-in family, or a `Family`."""

    def convert(self, value: Any) -> Any:
        if not isinstance(value, str):
            from stablefit.laws.levy.family import Family

            if isinstance(value, Family):
                return value
        return super().convert(value)

    def check(self, name: str, value: Any) -> Any:
        try:
            return super().check(name, value)
        except OptionError:
            raise OptionError(
                f"unknown family {value!r}; give a Family or one of {', '.join(self.words)}"
            ) from None

    def check_in_config(self, name: str, value: Any) -> Any:
        return Choice(*self.words).check(name, value)


def family_option() -> Any:
    return option("stable", Families("stable", "nig", "cgmy", "variance_gamma"), "the family of laws to fit")


def frequencies_option() -> Any:
    return option(
        None,
        Numbers(positive=True, or_word="grid"),
        "the points t at which the characteristic function is matched, in units of 1 / scale",
    )


def alpha_max_option() -> Any:
    return option(
        2.0, Number(2, 3, closed=True), "how far above 2 the estimate of alpha may go", public=False
    )
