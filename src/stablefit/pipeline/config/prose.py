"""Numbers in prose. A paper's text says {{name}}, and the run supplies the number."""

import re
from collections.abc import Mapping

_FORMULA_OR_NAME = re.compile(r"\\\$|\$\$.*?\$\$|\$.*?\$|`.*?`|\{\{\s*(\w+)\s*\}\}", re.DOTALL)


def names_in(text: str) -> list[str]:
    """The numbers that a text asks for. Braces in a formula or in code ask for none."""
    return [match[1] for match in _FORMULA_OR_NAME.finditer(text) if match[1]]


def fill(text: str, numbers: Mapping[str, str]) -> str:
    """The text with each {{name}} replaced by that number."""
    return _FORMULA_OR_NAME.sub(lambda match: numbers.get(match[1], match[0]), text)
