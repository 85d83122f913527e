from threading import get_ident

import pytest

from stablefit.util.threads import in_threads


def test_results_keep_their_order():
    assert in_threads(lambda item: item * item, range(50), 3) == [item * item for item in range(50)]


@pytest.mark.parametrize(("size", "shared"), [(200, False), (20_000, True)])
def test_only_large_searches_are_shared(size, shared):
    threads = in_threads(lambda _: get_ident(), range(4), 2, size)
    assert (get_ident() not in threads) == shared


@pytest.mark.parametrize("workers", [0, 1.5, True])
def test_bad_workers_are_refused_at_any_size(workers):
    with pytest.raises(ValueError, match="workers must be"):
        in_threads(abs, [1], workers, 200)
