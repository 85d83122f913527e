import json

import pytest
from release import interface
from release.calls import CALLS, RECORDED, result

VALUES = json.loads(RECORDED.read_text())


def assert_holds(found, recorded, place):
    """A result may gain keys, but keeps those that it had."""
    if isinstance(recorded, dict):
        for key, value in recorded.items():
            assert_holds(found[key], value, f"{place}.{key}")
    elif isinstance(recorded, list):
        for i, (item, value) in enumerate(zip(found, recorded, strict=True)):
            assert_holds(item, value, f"{place}[{i}]")
    elif isinstance(recorded, float):
        assert found == pytest.approx(recorded, rel=1e-4, abs=1e-6, nan_ok=True), place
    else:
        assert found == recorded, place


@pytest.mark.parametrize("name", CALLS)
def test_a_released_call_gives_its_recorded_values(name):
    assert_holds(result(name), VALUES[name], name)


def test_every_released_name_argument_and_flag_is_still_there():
    now = interface.interface()
    for name, (positional, named) in json.loads(interface.RECORDED.read_text()).items():
        assert now[name][0][: len(positional)] == positional, name
        assert set(named) <= {*now[name][0], *now[name][1]}, name
