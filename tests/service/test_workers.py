"""Each fit that borrows idle workers gives the same result on any number of them."""
import pytest

import shapes
from harness import Daemon, binary_ply

PROFILE = shapes.scan(shapes.long_profile(40000), 0.01, 10)
HILLS = shapes.scan(shapes.hills(0.4 * shapes.scatter(40000, 1)), 0.008, 1)
SEAM = shapes.scan(shapes.seam_3d(60), 0.02, 1)
SEARCH = {"kind": "curve", "method": "cuckoo", "control_points": 8, "runs": 5,
          "search.population": 10, "search.iterations": 50, "search.init": "random"}


@pytest.fixture(scope="module")
def daemons():
    with Daemon("--workers", "1") as one, Daemon("--workers", "4") as four:
        yield one, four


def outcome(daemon, points, options):
    return daemon.upload(binary_ply(points), **options)["result"] | {"seconds": 0}


@pytest.mark.parametrize("points, options", [
    (PROFILE, {"kind": "curve", "tolerance": 0.08}),
    (PROFILE, {"kind": "path", "outliers": 0.01}),
    (PROFILE, {"kind": "function", "control_points": 40}),
    (HILLS, {"kind": "surface", "tolerance": 0.1}),
    (HILLS, {"kind": "plane"}),
    (SEAM, SEARCH),
])
def test_the_result_is_the_same_on_any_number_of_workers(daemons, points, options):
    assert outcome(daemons[0], points, options) == outcome(daemons[1], points, options)


def test_a_search_depends_on_its_seed(daemons):
    first, second = (outcome(daemons[1], SEAM, SEARCH | {"seed": seed}) for seed in (7, 8))
    assert first["model"] != second["model"]
