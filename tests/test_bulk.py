import gc

import pytest

from cpload.base.bulk import in_bulk


@pytest.mark.parametrize("enabled", [True, False])
def test_the_collector_is_left_as_it_was_found_even_by_blocks_that_overlap(enabled):
    one, other = in_bulk(), in_bulk()
    gc.enable() if enabled else gc.disable()
    try:
        one.__enter__(), other.__enter__(), one.__exit__(None, None, None)
        assert not gc.isenabled()
        many = [[] for _ in range(50_000)]
        other.__exit__(ValueError, ValueError(many[0]), None)
        assert (gc.isenabled(), gc.get_freeze_count()) == (enabled, 0)
    finally:
        gc.enable()
