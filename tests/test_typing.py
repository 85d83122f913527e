"""A user's correct program passes mypy, and a wrong one does not."""

import pytest
from mypy import api
from support import ROOT

PROGRAM = """
import stablefit as sf

x = sf.Stable(1.5).rvs(100)
law = sf.fit_law(x, method="mel", frequencies=[0.5, 1])
p: float = law.overidentification_test().pvalue
law.conf_int(method="likelihood_ratio")
sf.fit_regression(x, x, method="mel").likelihood_ratio_test({"x1": 0})
s: int = sf.fit_ar(x, 2).noncausal_order
sf.fit_ar(x, "auto", method="lttad").roots
fit: sf.Fit = sf.fit_regression(x, x, method="rank", scores="wilcoxon")
sf.fit_ar(x, 2, method="lttad").noncausal_order
"""


@pytest.mark.slow
def test_only_the_last_line_is_refused(tmp_path, monkeypatch):
    (tmp_path / "program.py").write_text(PROGRAM)
    monkeypatch.chdir(ROOT)
    monkeypatch.setenv("MYPYPATH", str(ROOT / "src"))
    errors = [line for line in api.run([str(tmp_path / "program.py")])[0].splitlines() if ": error:" in line]
    assert len(errors) == 1 and f":{len(PROGRAM.splitlines())}:" in errors[0]
