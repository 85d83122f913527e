import json

import numpy as np
import pandas as pd
import pytest

import stablefit as sf
from stablefit.cli.main import main


@pytest.fixture(scope="session")
def table():
    """Made-up data for a law, a regression with categories, an autoregression and groups."""
    rng, size = np.random.default_rng(1), 150
    x, noise = rng.normal(size=size), sf.Stable(1.5).rvs(size, 1)
    columns = {"y": 2 * x + noise, "x": x, "<b>a&$b$</b>": x, "noise": noise, "収益": noise}
    columns |= {"region": ["west", "north", "south"] * 50, "member": rng.random(size) < 0.5}
    columns |= {"firm": np.arange(size) // 5, "w": rng.uniform(1, 2, size), "wild": noise * np.exp(2 * x)}
    return pd.DataFrame(columns, pd.bdate_range("2021-01-04", periods=size, name="date"))


@pytest.fixture
def fit(tmp_path, capsys, table):
    """Runs `stablefit fit` on that table, or on other `data`. Gives the message, the JSON or the text."""

    def run(*arguments, status=0, data=table):
        data.to_csv(tmp_path / "d.csv", index=data.index.name is not None)
        try:
            assert main(["fit", str(tmp_path / "d.csv"), *map(str, arguments)]) == status
        except SystemExit as stop:
            assert stop.code == status
        printed = capsys.readouterr()
        if status:
            return printed.err
        return json.loads(printed.out) if "--json" in arguments else printed.out

    return run
