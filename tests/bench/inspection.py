"""Scans in random poses on a mesh, beside Open3D: the time, and how often the pose is found."""
import time

import numpy as np
from scipy.spatial.transform import Rotation

import open3d_alignment
import shapes
from cases import timed_job
from harness import Daemon, binary_ply
from report import duration, figure, table

NOISE = 0.02
SIDE = 188  # the mesh has 2 * 187 * 187 triangles


def knobbly_mesh():
    """A pear with bumps of several sizes, so that it has no symmetry."""
    vertices = shapes.pear(shapes.grid(SIDE, SIDE))
    rng = np.random.default_rng(1)
    bumps = zip(rng.choice(vertices, 40), rng.uniform(4, 12, 40), rng.uniform(-0.1, 0.2, 40))
    vertices *= 1 + sum(height * np.exp(-((vertices - at) ** 2).sum(1, keepdims=True) / width**2)
                        for at, width, height in bumps)
    first = (np.arange(SIDE - 1)[:, None] * SIDE + np.arange(SIDE - 1)).reshape(-1, 1)
    return vertices, np.vstack([first + [0, 1, SIDE], first + [1, SIDE + 1, SIDE]]).astype("i4")


def obj_file(vertices, triangles):
    lines = [f"v {x!r} {y!r} {z!r}" for x, y, z in vertices.tolist()]
    return "\n".join(lines + [f"f {a} {b} {c}" for a, b, c in triangles + 1]).encode()


def scan_of(mesh, count, share, seed):
    """So many points on the part's outermost `share` in some direction, in place and moved."""
    rng = np.random.default_rng(seed)
    a, b, c = mesh[0][mesh[1].T]
    areas = np.linalg.norm(np.cross(b - a, c - a), axis=1)
    order = np.argsort(a @ rng.normal(size=3))
    covered = np.cumsum(areas[order])
    chosen = order[np.searchsorted(covered, share * covered[-1] * rng.random(count))]
    u, v = np.sqrt(rng.random((count, 1))), rng.random((count, 1))
    points = (1 - u) * a[chosen] + u * (1 - v) * b[chosen] + u * v * c[chosen]
    points = shapes.scan(points, NOISE, seed)
    return points, Rotation.random(random_state=seed).apply(points) + 200 * rng.normal(size=3)


def moved(points, matrix):
    return points @ np.array(matrix)[:3, :3].T + np.array(matrix)[:3, 3]


def with_batten(daemon, points, sent):
    job, seconds = timed_job(daemon, binary_ply(sent), kind="inspection", nominal="pear",
                             tolerance=10 * NOISE)
    return np.abs(moved(sent, job["result"]["model"]["matrix"]) - points).max() < 5 * NOISE, seconds


def with_open3d(mesh, points, sent):
    start = time.perf_counter()
    placed = moved(sent, open3d_alignment.align(sent, *mesh))
    open3d_alignment.distances(placed, *mesh)
    return np.abs(placed - points).max() < 5 * NOISE, time.perf_counter() - start


def run(options):
    mesh, rows = knobbly_mesh(), []
    cases = [(10_000, 0.05, 10), (10_000, 0.25, 10), (10_000, 1, 10), (100_000, 1, 3),
             (1_000_000, 1, 3)]
    for count, share, poses in [(10_000, 0.25, 2)] if options.quick else cases:
        with Daemon() as daemon:
            daemon.store_nominal("pear", obj_file(*mesh))
            runs = np.array([[*with_batten(daemon, *scan), *with_open3d(mesh, *scan)] for scan in
                             (scan_of(mesh, count, share, seed) for seed in range(poses))])
            ours, theirs = np.median(runs[:, [1, 3]], axis=0)
            rows.append([f"{count:,} points on {share:.0%}",
                         *(f"{found:.0f} of {poses}" for found in runs[:, [0, 2]].sum(0)),
                         f"{duration(ours)} · {daemon.peak_mib():.0f} MiB", duration(theirs),
                         figure(ours / theirs)])
    return table(["Scan", "batten finds", "Open3D finds", "batten", "Open3D", "Time ratio"], rows)
