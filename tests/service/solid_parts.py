"""Parts that gmsh builds with OpenCASCADE, and scans of them. Lengths are in millimetres."""
import contextlib
from collections import namedtuple

import gmsh
import numpy as np
from scipy.spatial.transform import Rotation

import shapes

# `nodes` holds the six nodes of each quadratic triangle, and `kinds` the type of its face.
Part = namedtuple("Part", "nodes kinds faces volume size")


def edges_in(low, high):
    cad = gmsh.model.occ
    return [tag for _, tag in cad.getEntitiesInBoundingBox(*np.subtract(low, 0.01),
                                                           *np.add(high, 0.01), 1)]


def housing(cad):
    """Rounded corners and rim, a countersunk bore, a pocket, a dimple and a boss with a fillet."""
    body = cad.extrude([(2, cad.addRectangle(0, 0, 0, 60, 40, roundedRadius=8))], 0, 0, 14)[1]
    body = cad.fuse([body], [(3, cad.addCylinder(18, 20, 14, 0, 0, 10, 9))])[0]
    body = cad.fillet([body[0][1]], edges_in((-5, -5, 14), (65, 45, 14)), [3])
    cad.cut(body, [(3, cad.addCylinder(18, 20, -1, 0, 0, 30, 4)),
                   (3, cad.addCone(18, 20, 21, 0, 0, 3, 4, 7)),
                   (3, cad.addBox(38, 10, 0, 12, 20, 5)), (3, cad.addSphere(45, 20, 17, 7))])


def tee(cad):
    """Pipes of one size, which meet in ellipses and touch in two points."""
    def pipes(radius):
        return cad.fuse([(3, cad.addCylinder(-25, 0, 0, 50, 0, 0, radius))],
                        [(3, cad.addCylinder(0, 0, 0, 0, 0, 25, radius))])[0]
    cad.cut(pipes(12), pipes(8))


def die(cad):
    """Every edge rounded: cylinders, and spheres at the corners."""
    box = cad.addBox(0, 0, 0, 40, 30, 20)
    cad.fillet([box], edges_in((0, 0, 0), (40, 30, 20)), [5])


def stepped_block(cad):
    """Its top has a step that is lower than the scan's points are apart."""
    cad.cut([(3, cad.addBox(0, 0, 0, 50, 30, 20))], [(3, cad.addBox(22, -1, 19.65, 40, 40, 5))])


def random_part(seed):
    """A block or a disc with a rounded or chamfered rim, bosses, pockets and holes."""
    def build(cad):
        rng = np.random.default_rng(seed)
        height, rim = rng.uniform(12, 25), rng.uniform(1.5, 3.5)
        base = (cad.addDisk(30, 22, 0, 36, 36) if rng.random() < 0.25 else
                cad.addRectangle(0, 0, 0, 60, 44, roundedRadius=rng.choice([0, 4, 8])))
        body = cad.extrude([(2, base)], 0, 0, height)[1]
        rims = edges_in((-20, -20, height), (80, 80, height))
        if (finish := rng.integers(3)) == 0:
            body = cad.fillet([body[1]], rims, [rim])[0]
        elif finish == 1:
            top = cad.getEntitiesInBoundingBox(-20, -20, height - 0.1, 80, 80, height + 0.1, 2)
            body = cad.chamfer([body[1]], rims, [top[0][1]] * len(rims), [rim])[0]
        bodies = [body]
        for _ in range(rng.integers(3, 7)):
            x, y, r, depth = *rng.uniform([5, 5], [55, 39]), rng.uniform(3, 8), rng.uniform(3, 10)
            tilt = rng.choice([0, 0, 0.4]) * rng.normal(size=2)
            tool = [lambda: cad.addCylinder(x, y, -20, *(70 * tilt), 70, r),
                    lambda: cad.addCylinder(x, y, height - depth, 0, 0, 2 * depth, r),
                    lambda: cad.addBox(x - r, y - r, height - depth, 3 * r, 2 * r, 2 * depth),
                    lambda: cad.addCone(x, y, height - depth, 0, 0, 2 * depth, r, r / 2),
                    lambda: cad.addSphere(x, y, height, r),
                    lambda: cad.addCylinder(-20, y, height / 2, 100, 0, 0, r / 2)]
            choice = rng.integers(len(tool))
            operation = cad.fuse if 0 < choice < 5 and rng.random() < 0.4 else cad.cut
            bodies = operation(bodies, [(3, tool[choice]())])[0]
    return build


@contextlib.contextmanager
def modelled(build):
    gmsh.initialize(readConfigFiles=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        build(gmsh.model.occ)
        gmsh.model.occ.synchronize()
        yield gmsh.model
    finally:
        gmsh.finalize()


def made(build, segments=24):
    """The part, meshed with so many segments to a circle."""
    with modelled(build) as model:
        gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", segments)
        gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
        gmsh.option.setNumber("Mesh.MeshSizeMax", 10)
        model.mesh.generate(2)
        model.mesh.setOrder(2)
        tags, coordinates, _ = model.mesh.getNodes()
        places = np.zeros((int(tags.max()) + 1, 3))
        places[tags] = coordinates.reshape(-1, 3)
        faces = [tag for _, tag in model.getEntities(2)]
        nodes = [places[model.mesh.getElementsByType(9, tag)[1].reshape(-1, 6)] for tag in faces]
        counts = [len(triangles) for triangles in nodes]
        kinds = np.repeat([model.getType(2, tag).lower() for tag in faces], counts)
        volume = sum(model.occ.getMass(*solid) for solid in model.getEntities(3))
    nodes = np.vstack(nodes)
    size = np.linalg.norm(np.ptp(nodes.reshape(-1, 3), axis=0))
    return Part(nodes, kinds, np.repeat(faces, counts), volume, size)


def sample(part, count, seed):
    """Points spread evenly over the faces, and the triangle of each."""
    rng = np.random.default_rng(seed)
    a, b, c = part.nodes[:, :3].transpose(1, 0, 2)
    areas = np.linalg.norm(np.cross(b - a, c - a), axis=1)
    chosen = rng.choice(len(areas), count, p=areas / areas.sum())
    corner = rng.dirichlet([1, 1, 1], count)
    weights = np.c_[corner * (2 * corner - 1), 4 * corner * np.roll(corner, -1, 1)]
    return np.einsum("ij,ijk->ik", weights, part.nodes[chosen]), chosen


def posed(points, seed):
    turned = points @ Rotation.random(random_state=seed).as_matrix().T
    return turned + np.random.default_rng(seed).normal(0, 50, 3)


def scan(part, count, noise, seed):
    return posed(shapes.scan(sample(part, count, seed)[0], noise, seed), seed)


def stl(corners):
    records = np.zeros(len(corners), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)),
                                      ("attribute", "<u2")])
    records["corners"] = corners
    return bytes(80) + np.uint32(len(corners)).tobytes() + records.tobytes()
