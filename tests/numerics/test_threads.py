"""The limit on threads, as threadpoolctl sees it."""

import pytest
from threadpoolctl import threadpool_info

from saddlebench.numerics.threads import _controller, limited


def counts():
    """The limits of the BLAS libraries that can use threads. SCS brings one that cannot."""
    ours = {library.filepath for library in _controller().lib_controllers if library.user_api == "blas"}
    threaded = [info for info in threadpool_info() if info.get("threading_layer") != "disabled"]
    return {info["num_threads"] for info in threaded if info["filepath"] in ours}


def test_limits_nest_and_are_undone():
    if not counts():
        pytest.skip("this BLAS, like Apple's Accelerate, has no limit that can be set")
    with limited(2):
        assert counts() == {2}
        with limited(1):
            assert counts() == {1}
        assert counts() == {2}
    assert counts() == {1}  # which every test starts with
