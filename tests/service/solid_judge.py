"""Judges a solid by its STEP file, with OpenCASCADE's command interpreter.

OpenCASCADE heals flipped and missing faces and wide gaps as it reads, so its shape check alone
proves little.
"""
import re
import subprocess
import tempfile
from collections import Counter, namedtuple
from pathlib import Path

import numpy as np
from scipy.spatial import cKDTree

# `gap` is the widest that the reader had to bridge, and `halves` the volumes after a cut by a box.
# `faces` holds a kind and a radius for each, and `owners` the face of each triangle in `corners`.
Reading = namedtuple("Reading", "valid solids gap volume halves faces corners owners")

SCRIPT = r"""
pload MODELING XSDRAW
proc volume {shape} {
    regexp {Mass *: *(\S+)} [uplevel #0 vprops $shape 1e-5] all mass
    return $mass
}
testreadstep model.step read
compound read shape
puts "@verdict [string map {"\n" " "} [checkshape shape]]"
regexp {MAX=(\S+)} [tolerance shape] all gap
puts "@gap $gap"
puts "@solids [llength [explode shape so]]"
puts "@volume [volume shape]"
bounding shape -save x0 y0 z0 x1 y1 z1
box half x0-1 y0-1 z0-1 0.4713*(x1-x0)+1 y1-y0+2 z1-z0+2
if {[catch {bcut a shape half; bcommon b shape half; puts "@halves [volume a] [volume b]"}]} {
    puts "@halves 0 0"
}
incmesh shape CHORD -angular 30
foreach face [explode shape f] {
    mksurface geometry $face
    writestl $face $face.stl 1
    puts "@face $face [string map {"\n" " "} [string range [dump geometry] 0 700]]"
}
"""
KINDS = {"Plane": "plane", "CylindricalSurface": "cylinder", "ConicalSurface": "cone",
         "SphericalSurface": "sphere", "ToroidalSurface": "torus"}
STL_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])


def face_of(dump):
    kind = next((short for name, short in KINDS.items() if re.search(rf"\b{name}\b", dump)), "free")
    if kind not in ("cylinder", "sphere", "torus"):
        return kind, 0
    radius = re.search(r"Radius *:(\S+)|Radii *:\S+ (\S+)", dump)
    return kind, float(radius[1] or radius[2])


def read(step, chord):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.step").write_bytes(step)
        Path(folder, "read.tcl").write_text(SCRIPT.replace("CHORD", repr(float(chord))))
        output = subprocess.run(["occt-draw", "-b", "-f", "read.tcl"], cwd=folder, check=True,
                                capture_output=True, errors="replace", timeout=600).stdout
        lines = re.findall(r"^@(\w+) (.*)", output, re.M)
        faces = [text.split(" ", 1) for key, text in lines if key == "face"]
        assert faces, output[-1000:]
        meshes = [np.frombuffer(Path(folder, name + ".stl").read_bytes()[84:], STL_RECORD)
                  for name, _ in faces]
    told = dict(lines)
    return Reading("seems to be valid" in told["verdict"], int(told["solids"]), float(told["gap"]),
                   float(told["volume"]), [float(volume) for volume in told["halves"].split()],
                   [face_of(dump) for _, dump in faces],
                   np.concatenate(meshes)["corners"].astype(float),
                   np.repeat(np.arange(len(faces)), [len(mesh) for mesh in meshes]))


def is_closed_in_the_file(step):
    """Whether each edge is used once each way."""
    text = re.sub(r"\s", "", re.sub(r"'(?:[^']|'')*'", "''", step.decode("latin1")))
    oriented = {number: (edge, sense == "T") for number, edge, sense in
                re.findall(r"#(\d+)=ORIENTED_EDGE\('',\*,\*,#(\d+),\.(.)\.\)", text)}
    loops = {number: re.findall(r"\d+", edges) for number, edges in
             re.findall(r"#(\d+)=EDGE_LOOP\('',\((.*?)\)\)", text)}
    bounds = re.findall(r"=FACE_(?:OUTER_)?BOUND\('',#(\d+),\.(.)\.\)", text)
    uses = Counter((oriented[number][0], oriented[number][1] == (sense == "T"))
                   for loop, sense in bounds for number in loops.get(loop, []))
    return bool(uses) and all(count == 1 and uses.get((edge, not sense)) == 1
                              for (edge, sense), count in uses.items())


def triangle_distances(points, corners):
    sides = np.roll(corners, -1, 1) - corners
    rays = points[:, None] - corners
    along = np.clip((rays * sides).sum(2) / ((sides**2).sum(2) + 1e-300), 0, 1)
    to_sides = np.linalg.norm(rays - along[..., None] * sides, axis=2).min(1)
    normals = np.cross(sides[:, 0], sides[:, 1])
    above = (np.einsum("ijk,ik->ij", np.cross(sides, rays), normals) > 0).all(1)
    heights = np.abs((rays[:, 0] * normals).sum(1)) / (np.linalg.norm(normals, axis=1) + 1e-300)
    return np.where(above, heights, to_sides)


def spread_over(corners, count):
    """Points on the triangles, at least one on each, and the triangle of each."""
    rng = np.random.default_rng(0)
    a, b, c = corners.transpose(1, 0, 2)
    areas = np.linalg.norm(np.cross(b - a, c - a), axis=1)
    chosen = np.r_[np.arange(len(areas)), rng.choice(len(areas), count, p=areas / areas.sum())]
    weights = rng.dirichlet([1, 1, 1], len(chosen))
    return np.einsum("ij,ijk->ik", weights, corners[chosen]), chosen


def nearest(corners, points, near_enough):
    """Each point's distance and triangle. Distances below `near_enough` may be overstated."""
    samples, owners = spread_over(corners, 30_000)
    candidates = owners[cKDTree(samples).query(points, 4)[1]]
    all_distances = np.array([triangle_distances(points, corners[c]) for c in candidates.T])
    distances = all_distances.min(0)
    triangles = candidates[np.arange(len(points)), all_distances.argmin(0)]
    low, high = corners.min(1), corners.max(1)
    for i in np.flatnonzero(distances > near_enough):
        reach = distances[i] * 1.001
        near = np.flatnonzero(((low - reach <= points[i]) & (points[i] <= high + reach)).all(1))
        exact = triangle_distances(np.tile(points[i], (len(near), 1)), corners[near])
        distances[i], triangles[i] = exact.min(), near[exact.argmin()]
    return distances, triangles


def sound(daemon, job, points, tolerance, volume, solids=1):
    """Valid solids that CAD can cut, with the true volume and the points within the tolerance."""
    step = daemon.output(job, "model.step").body
    cad = read(step, tolerance / 10)
    assert cad.valid and cad.solids == solids and is_closed_in_the_file(step)
    assert cad.gap <= tolerance / 4
    assert min(cad.halves) > 0 and abs(sum(cad.halves) / cad.volume - 1) <= 0.002
    model = job["result"]["model"]
    assert model["closed"] and abs(model["volume"] / cad.volume - 1) <= 0.001
    assert abs(cad.volume - volume) <= tolerance * model["area"] / 4
    assert job["result"]["metrics"]["tolerance_met"]
    # The chords of OpenCASCADE's mesh add a tenth.
    chosen = points[::1 + len(points) // 8000]
    assert nearest(cad.corners, chosen, tolerance)[0].max() <= 1.1 * tolerance
    return cad
