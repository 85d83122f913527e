"""Users' own files: what they can import, and which edits change their hash."""

import os
import sys

import pytest

from stablefit.errors import ConfigError
from stablefit.pipeline import own_code
from stablefit.pipeline.own_code import defined_names, load_function, own_hash

FILES = {
    "papers/mine.yaml": "",
    "own/main.py": """import importlib, pathlib, statistics, sys
import helper
from package.inner import VALUE
HERE = pathlib.Path(__file__).parent
sys.path.append(str(HERE.parent / "library"))
import afar
sys.path.pop()

def total():
    import late
    weight = int((HERE / "weight.txt").read_text())
    named = importlib.import_module("named")
    return statistics.median([helper.VALUE + VALUE + late.VALUE + afar.VALUE + named.VALUE + weight])
""",
    "own/helper.py": "from deeper import VALUE",
    "own/deeper.py": "VALUE = 1",
    "own/late.py": "VALUE = 1",
    "own/named.py": "VALUE = 1",
    "own/weight.txt": "1",
    "own/package/__init__.py": "",
    "own/package/inner.py": "from .other import VALUE",
    "own/package/other.py": "VALUE = 1",
    "library/afar.py": "VALUE = 1",
    "own/statistics.py": "raise ImportError",
    "own/unused.py": "",
}
UNUSED = {"papers/mine.yaml", "own/statistics.py", "own/unused.py"}


@pytest.fixture(autouse=True)
def plain_imports(monkeypatch):
    monkeypatch.setattr(sys, "meta_path", list(sys.meta_path))
    before = set(sys.modules)
    yield
    for name in {"helper", "deeper", "late", "named", "afar", "package"} - before:
        sys.modules.pop(name, None)


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
        os.utime(folder / name, (0, 0))
    return folder / "own/main.py"


def test_two_folders_keep_their_own_modules(tmp_path):
    other = FILES | {"own/deeper.py": "VALUE = 11", "own/late.py": "VALUE = 101"}
    first = load_function(write(tmp_path / "a", FILES), "total")
    second = load_function(write(tmp_path / "b", other), "total")
    assert [first(), second(), first()] == [6, 116, 6]
    assert not list(tmp_path.glob("*/own/**/__pycache__"))
    with pytest.raises(ConfigError, match="defines no function 'totl'"):
        load_function(tmp_path / "a/own/main.py", "totl")


@pytest.mark.parametrize("edited", FILES)
def test_every_byte_of_what_is_used_counts_and_no_path(tmp_path, edited):
    before = own_hash(write(tmp_path / "a", FILES))
    after = own_hash(write(tmp_path / "b", FILES | {edited: FILES[edited] + " "}))
    assert (before == after) == (edited in UNUSED)


def test_our_library_counts_only_for_a_file_that_imports_it(tmp_path, monkeypatch):
    files = [write(tmp_path / code, {"own/main.py": code}) for code in ("import stablefit", "import numpy")]
    before = list(map(own_hash, files))
    monkeypatch.setattr(own_code, "library_hash", lambda: "edited")
    assert [own_hash(file) == old for file, old in zip(files, before, strict=True)] == [False, True]


def test_what_an_r_file_names_counts_too(tmp_path):
    files = {
        "papers/mine.yaml": "",
        "own/a.R": "source('b.R')",
        "own/b.R": 'read.csv("c.csv")',
        "own/c.csv": "",
    }
    write(tmp_path, files)
    before = own_hash(tmp_path / "own/a.R")
    (tmp_path / "own/c.csv").write_text("x")
    assert own_hash(tmp_path / "own/a.R") != before


@pytest.mark.parametrize(
    ("name", "code", "found"),
    [
        ("a.py", "def fit(): pass", True),
        ("a.py", "try:\n    from b import other as fit\nexcept ImportError:\n    pass", True),
        ("a.py", "def other():\n    fit = 1", False),
        ("a.py", "from b import *", None),
        ("a.R", "fit <- function(y) 1", True),
        ("a.R", "fit = \\(y) 1", True),
        ("a.R", "library(stats)\nother <- function(y) fit(y)", False),
        ("a.R", "source('b.R')", None),
    ],
)
def test_a_files_names_are_found_without_running_it(tmp_path, name, code, found):
    (tmp_path / name).write_text(code)
    names = defined_names(tmp_path / name)
    assert (names and "fit" in names) == found
