"""Lists of names as a user types them. The command's parser imports this, so it loads no library."""

import csv
import re


def split_names(text: str) -> list[str]:
    """Names with commas between them. One that has a comma itself stands in quotation marks."""
    return [name.strip() for name in next(csv.reader([text], skipinitialspace=True), [])]


def typed(text: str) -> str:
    """A flag's value as it is typed in a shell."""
    return text if re.fullmatch(r"[\w.=-]+", text) else f'"{text}"'
