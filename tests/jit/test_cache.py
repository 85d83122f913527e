"""The compile cache, on a toy kernel in a package of its own."""

import errno
import importlib.util
import io
import os
import shutil
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from stablefit.jit import cache, numba_cache
from stablefit.util import sources

TOY = '''import numpy as np
from stablefit.jit.decorators import kernel, remembered
from stablefit.toy_constants import FACTOR

tables = []

@kernel
def scaled(x):
    """Multiply."""
    return FACTOR * x

@remembered
def table(step):
    tables.append(step)
    return FACTOR * step * np.arange(2.0)
'''


class Installation:
    def __init__(self, folder, monkeypatch):
        self.package, self.monkeypatch = folder / "stablefit", monkeypatch
        self.package.mkdir(parents=True)
        (self.package / "toy.py").write_text(TOY)
        self.set_factor(2)

    def set_factor(self, factor):
        (self.package / "toy_constants.py").write_text(f"FACTOR = {factor}\n")
        os.utime(self.package / "toy_constants.py", (0, 0))

    def start(self):
        """Import the toy as a new process would."""
        self.monkeypatch.setattr(sources, "_ROOT", self.package.parent)
        self.monkeypatch.setattr(sources, "_IMPORTED_AT", time.time())
        time.sleep(0.02)  # a file's clock is coarse
        forget()
        for name in ("toy_constants", "toy"):
            module = importlib.util.module_from_spec(
                importlib.util.spec_from_loader(f"stablefit.{name}", None)
            )
            self.monkeypatch.setitem(sys.modules, module.__name__, module)
            exec((self.package / f"{name}.py").read_text(), vars(module))
        return module

    def run(self):
        """The kernel's and the table's answers, and whether each was made anew."""
        toy = self.start()
        return toy.scaled(1), toy.table(1.0)[1], bool(toy.scaled.stats.cache_misses), bool(toy.tables)


def forget():
    for function in (
        sources.module_code,
        sources._imports,
        sources._files,
        sources.source_hash,
        cache._folder,
        numba_cache._tell_terminal,
    ):
        function.cache_clear()


@pytest.fixture
def installed(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_root", lambda: tmp_path / "cache")
    yield Installation(tmp_path / "first", monkeypatch)
    forget()


MADE, LOADED = (2, 2, True, True), (2, 2, False, False)


def test_code_is_made_again_only_when_it_or_its_imports_change(installed, tmp_path, monkeypatch):
    assert [installed.run(), installed.run()] == [MADE, LOADED]
    elsewhere = Installation(tmp_path / "second", monkeypatch)
    (elsewhere.package / "toy.py").write_text("# A comment.\n" + TOY.replace("Multiply", "Scale"))
    assert elsewhere.run() == LOADED
    installed.set_factor(3)
    assert installed.run() == (3, 3, True, True)
    assert installed.start().scaled(np.ones(2)).tolist() == [3, 3]


@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[:-8], lambda b: b[:-9] + b"damaged!!"])
def test_a_damaged_entry_is_made_again(installed, tmp_path, damage):
    installed.run()
    for file in tmp_path.glob("cache/*/*"):
        file.write_bytes(damage(file.read_bytes()))
    assert [installed.run(), installed.run()] == [MADE, LOADED]


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_cache_that_cannot_be_written_is_still_read(installed, tmp_path, monkeypatch, code):
    installed.run()
    usual = Path.open

    def refuse(path, mode="r", *others, **keywords):
        if "w" in mode and path.is_relative_to(tmp_path / "cache"):
            raise OSError(code, os.strerror(code))
        return usual(path, mode, *others, **keywords)

    monkeypatch.setattr(Path, "open", refuse)
    assert installed.run() == LOADED
    shutil.rmtree(tmp_path / "cache")
    assert [installed.run(), installed.run()] == [MADE, MADE]


def test_source_that_changes_under_a_process_is_not_cached(installed):
    toy = installed.start()
    installed.set_factor(3)
    assert toy.scaled(1) == toy.table(1.0)[1] == 2
    assert installed.run() == (3, 3, True, True)


@pytest.mark.parametrize("terminal", [True, False])
def test_a_terminal_is_told_once_and_only_of_compiling(installed, monkeypatch, terminal):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    for _ in range(2):
        toy = installed.start()
        assert toy.scaled(1) == toy.scaled(1.0)
        assert screen.getvalue().count("compiling") == terminal
