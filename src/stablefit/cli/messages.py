"""The library's messages name Python's keywords and functions. The command's users need its flags."""

import re

from stablefit.cli.method_flags import domains, flag_of

_FLAGS = {name: flag_of(name) for name in (*domains(), "method", "missing")}
_FLAGS |= {"order": "--ar", "random_state": "--seed", "steps": "--forecast"}
_PHRASES = {
    "intercept=False": "--no-intercept",
    "compare_laws": "--family all",
    "goodness_of_fit()": "--gof",
    "goodness_of_fit": "--gof",
    "fit_ar": "--ar",
    "forecast()": "--forecast",
    "predict_interval": "Python's predict_interval",
    "give a Stable law or": "give a stable law's ALPHA,BETA or",
    "conf_int() and likelihood_ratio_test": "the table's intervals",
}
_NAMES = "|".join(_FLAGS)
_COMPOUND_NAMES = "|".join(name for name in _FLAGS if "_" in name)
_PYTHON = re.compile(
    rf"(?P<phrase>{'|'.join(map(re.escape, _PHRASES))})"
    rf"|(?<![\w-])(?P<keyword>{_NAMES})="
    rf"(?P<value>'[^']*'|\"[^\"]*\"|\{{[^}}]*\}}|\[[^\]]*\]|-?[\w.]*\w|\.\.\.)?"
    rf"|(?<=option )'(?P<option>{_NAMES})'"
    r"|(?<=its options are )(?P<options>[\w, ]+)"
    rf"|(?:^|(?<=: ))(?P<subject>{_NAMES})(?= (?:must|needs|takes|has|cannot|is|are|goes)\b)"
    rf"|(?<![\w-])(?P<bare>{_COMPOUND_NAMES}|groups(?= go))\b"
    r"|(?<!\w)'[^']*'(?!\w)"  # the user's own text, which stays
)


def _with_value(flag: str, value: str | None) -> str:
    if value in (None, "True"):
        return flag
    value = re.sub(r"['\"{}\[\]\s]", "", str(value)).replace(":", "=")
    return f"{flag} {value}"


def _replacement(match: re.Match[str]) -> str:
    if match["phrase"]:
        return _PHRASES[match["phrase"]]
    if match["keyword"]:
        return _with_value(_FLAGS[match["keyword"]], match["value"])
    if match["options"]:
        flags = [_FLAGS[name] for name in match["options"].split(", ") if name in _FLAGS]
        return ", ".join(flags) or "for Python only"
    name = match["option"] or match["subject"] or match["bare"]
    return _FLAGS[name] if name else match[0]


def in_flags(message: str) -> str:
    """Respell a message for the command line.

    >>> in_flags("the spread varies with 'm=1'; pass cov_type='HC', or fixed={'noise.alpha': 1}")
    "the spread varies with 'm=1'; pass --cov-type HC, or --fixed noise.alpha=1"
    """
    return _PYTHON.sub(_replacement, message)


def naming_series(message: str, name: str) -> str:
    """The library calls its data x or y."""
    return re.sub(r"(?<![\w'])[xy](?= (?:is|has|must)\b|, \d)", lambda _: repr(name), message)


def sentence(text: str) -> str:
    """With a capital letter and a full stop, unless it begins with a parameter's name."""
    if not re.match(r"(?:alpha|beta|const|phi\d*|loc|noise\.\w+)\b", text):
        text = text[:1].upper() + text[1:]
    return text if text.endswith(".") else f"{text}."
