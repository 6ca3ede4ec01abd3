"""Writes the clamp beside this file: its design, a scan of a good part, and one of a dented part.

Needs gmsh and NumPy. Lengths are in millimetres.
"""
import re
from pathlib import Path

import gmsh  # type: ignore[import]
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
FOLDER = Path(__file__).parent
NOISE = 0.005


def build() -> None:
    """A plate with rounded corners, a boss with a conical top, a bore and a bolt hole."""
    cad = gmsh.model.occ
    plate = cad.extrude([(2, cad.addRectangle(0, 0, 0, 60, 40, roundedRadius=7))], 0, 0, 10)[1]
    boss = [(3, cad.addCylinder(20, 20, 10, 0, 0, 8, 13)),
            (3, cad.addCone(20, 20, 18, 0, 0, 3, 13, 10))]
    holes = [(3, cad.addCylinder(20, 20, -1, 0, 0, 30, 6)),
             (3, cad.addCylinder(47, 13, -1, 0, 0, 30, 4))]
    cad.cut(cad.fuse([plate], boss)[0], holes)
    cad.synchronize()


def sample(count: int, seed: int) -> Array:
    """Points spread evenly over a mesh that is within a micrometre or two of the faces."""
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    nodes = np.zeros((int(tags.max()) + 1, 3))
    nodes[tags] = coordinates.reshape(-1, 3)
    a, b, c = nodes[gmsh.model.mesh.getElementsByType(2)[1].reshape(-1, 3).T]
    areas = np.linalg.norm(np.cross(b - a, c - a), axis=1)
    random = np.random.default_rng(seed)
    chosen = np.searchsorted(np.cumsum(areas), (np.arange(count) + 0.5) * areas.sum() / count)
    u, v = np.sqrt(random.random((count, 1))), random.random((count, 1))
    points = (1 - u) * a[chosen] + u * (1 - v) * b[chosen] + u * v * c[chosen]
    return np.array(points + NOISE * random.normal(size=points.shape).clip(-3, 3))


def dented_and_moved(points: Array) -> Array:
    """With a dent 0.25 deep in the plate's top, lying anyhow on the scanner's table."""
    x, y, z = points.T
    z -= 0.25 * np.exp(-((x - 46) ** 2 + (y - 29) ** 2) / 18) * (z > 9.9)
    turn = np.array([[2, -1, 2], [2, 2, -1], [-1, 2, 2]]) / 3
    return np.array(points @ turn.T + [140, -35, 60])


def write_ply(name: str, points: Array) -> None:
    header = ["ply", "format binary_little_endian 1.0", f"element vertex {len(points)}",
              *(f"property float {axis}" for axis in "xyz"), "end_header", ""]
    (FOLDER / name).write_bytes("\n".join(header).encode() + points.astype("<f4").tobytes())


def write_step(name: str) -> None:
    path = FOLDER / name
    gmsh.write(str(path))
    path.write_text(re.sub(r"FILE_NAME\(.*?\);", f"FILE_NAME('{name}','',(''),(''),'','','');",
                           path.read_text(), count=1, flags=re.S))


if __name__ == "__main__":
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    build()
    write_step("clamp.step")
    gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", 200)
    gmsh.model.mesh.generate(2)
    write_ply("clamp.ply", sample(24000, 1))
    write_ply("clamp-dented.ply", dented_and_moved(sample(16000, 2)))
