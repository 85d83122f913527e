"""Users' own files: what they can import, and which edits change their hash."""

import os
import sys

import pytest

from stablefit.errors import ConfigError
from stablefit.pipeline import own_hash as hashing
from stablefit.pipeline.own_code import load_function
from stablefit.pipeline.own_hash import own_hash
from stablefit.util import sources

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


def test_of_our_methods_those_count_that_the_code_could_call(tmp_path, monkeypatch):
    hashed = set()
    monkeypatch.setattr(
        hashing, "source_hash", lambda *names: hashed.update(sources.dependencies(*names)) or ""
    )
    code = "import stablefit as sf\ndef estimate(y, X, method):\n    sf.fit_regression(y, X, method='cqmle')"
    own_hash(write(tmp_path, {"own/main.py": code}), "{'method': 'hodges_lehmann'}")
    used = ["regression.cqmle", "regression.hodges_lehmann", "law.mle"]  # the last is a default
    assert {"stablefit.fitting.regression", *(f"stablefit.estimators.{name}" for name in used)} <= hashed
    assert "stablefit.estimators.law.koutrouvelis" not in hashed
