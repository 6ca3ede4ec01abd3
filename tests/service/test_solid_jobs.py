"""A solid as a job: the same bits on any number of workers, deadlines, and refusals."""
import numpy as np
import pytest

import shapes
from harness import binary_ply, refused, warning_codes


def knob(count=6000):
    """A ball with a flat and a bulge, so that it has analytic and free-form faces."""
    rays = np.random.default_rng(1).normal(size=(count, 3))
    rays /= np.linalg.norm(rays, axis=1, keepdims=True)
    points = rays * (10 + 6 * np.maximum(rays[:, :1] - 0.6, 0) ** 2 * (2 + rays[:, 1:2]))
    points *= np.minimum(1, 7 / np.maximum(-points[:, :1], 1))
    return binary_ply(shapes.scan(points, 0.01, 1))


def test_the_model_does_not_depend_on_the_workers(start_daemon):
    models = [start_daemon("--workers", workers).upload(knob(), kind="solid", tolerance=0.1)
              ["result"]["model"] for workers in ("1", "3")]
    assert models[0] == models[1]
    assert {"plane", "sphere"} <= {face["surface"]["type"] for face in models[0]["faces"]}


def test_a_deadline_still_gives_a_closed_solid(shared_daemon):
    job = shared_daemon.upload(knob(2000), kind="solid", tolerance=0.2, time_limit=1e-6)
    assert "time_limit" in warning_codes(job) and job["result"]["model"]["closed"]
    cap = np.pi * 3**2 * (10 - 1)
    assert job["result"]["model"]["volume"] == pytest.approx(4000 * np.pi / 3 - cap, rel=0.06)


@pytest.mark.parametrize("points", [np.random.default_rng(1).random((3000, 3)),
                                    np.outer(np.arange(500), [1, 2, 3])], ids=["volume", "line"])
def test_points_that_are_no_surface_fail_with_the_cause(shared_daemon, points):
    job = shared_daemon.wait(shared_daemon.submit(binary_ply(points), kind="solid", wait=30))
    assert job["state"] == "failed" and "do not lie on a surface" in job["error"]["detail"]


def test_too_few_points_or_coordinates_are_refused(shared_daemon):
    for points, word in ((np.eye(3), "at least 4"), (shapes.loop(40), "3 coordinates")):
        reply = shared_daemon.call("POST", "/v1/jobs", {"kind": "solid", "points": points})
        refused(reply, 422, word)
