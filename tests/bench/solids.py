"""Scans of a machined part as solids, beside Open3D's Poisson reconstruction of a mesh."""
import time

import numpy as np
import open3d

import shapes
import solid_parts
from cases import timed_job
from harness import Daemon, binary_ply
from report import duration, figure, table

NOISE, TOLERANCE = 1e-4, 1e-3  # shares of the part's diagonal
LARGEST_FOR_PEER = 400_000


def poisson_seconds(part, points, triangles):
    a, b, c = part.nodes[triangles, :3].transpose(1, 0, 2)
    normals = np.cross(b - a, c - a)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    cloud = open3d.geometry.PointCloud(open3d.utility.Vector3dVector(points))
    cloud.normals = open3d.utility.Vector3dVector(normals)
    start = time.perf_counter()
    open3d.geometry.TriangleMesh.create_from_point_cloud_poisson(cloud, depth=9)
    return time.perf_counter() - start


def row(part, count):
    exact, triangles = solid_parts.sample(part, count, 1)
    points = shapes.scan(exact, NOISE * part.size, 1)
    with Daemon() as daemon:
        job, ours = timed_job(daemon, binary_ply(points), kind="solid",
                              tolerance=TOLERANCE * part.size)
        peak = daemon.peak_mib()
    model = job["result"]["model"]
    theirs = poisson_seconds(part, points, triangles) if count <= LARGEST_FOR_PEER else None
    return [f"{count:,}", f"{len(model['faces'])} of {len(set(part.faces))}",
            f"{model['volume'] / part.volume - 1:+.3%}", f"{duration(ours)} · {peak:,.0f} MiB",
            *([duration(theirs), figure(ours / theirs)] if theirs else ["not run", "-"])]


def run(options):
    part = solid_parts.made(solid_parts.housing)
    rows = [row(part, count) for count in ([50_000] if options.quick else [400_000, 4_000_000])]
    return table(["Points", "Faces", "Volume error", "batten", "Open3D", "Time ratio"], rows)
