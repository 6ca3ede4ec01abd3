"""Writes the example scans beside this file: known shapes in millimetres, plus seeded noise."""
import struct
from collections.abc import Iterable, Sequence
from math import atan, cos, exp, pi, radians, sin, sqrt, tanh
from pathlib import Path
from random import Random

Point = Sequence[float]


def measured(points: Iterable[Point], sigma: float) -> list[Point]:
    """Adds Gaussian noise, cut at three sigma so that each example's tolerance is reachable."""
    random = Random(1)
    return [[c + sigma * max(-3, min(3, random.gauss(0, 1))) for c in p] for p in points]


def steps(count: int, closed: bool = False) -> list[float]:
    return [i / (count if closed else count - 1) for i in range(count)]


def rows(points: Iterable[Point], separator: str, digits: int = 4) -> list[str]:
    return [separator.join(f"{c:.{digits}f}" for c in p) for p in points]


def text(lines: Iterable[str], ending: str = "\n") -> bytes:
    return "".join(line + ending for line in lines).encode()


def wheel() -> bytes:
    """A railway wheel's flange and tread, under a profile gauge's preamble."""
    def height(x: float) -> float:
        flange = 28 * exp(-abs((x + 55) / 17) ** 2.6)
        hollow = 0.6 * exp(-(((x - 8) / 16) ** 2))
        chamfer = 0.4 * (x - 58 + sqrt((x - 58) ** 2 + 4))
        return flange - x / 20 - hollow - chamfer

    points = measured(((x, height(x)) for x in (135 * t - 70 for t in steps(900))), 0.003)
    return text(["Profile gauge export", "Object: wheel, axle 2, left", "Unit: mm", "", "x,y",
                 *rows(points, ",")], "\r\n")


def cam() -> bytes:
    """A closed cam outline with a cycloidal rise."""
    def point(angle: float) -> Point:
        rise = max(0, 1 - abs(angle - pi / 2 - 0.4) / 1.7)
        radius = 20 + 8 * (rise - sin(2 * pi * rise) / (2 * pi))
        return radius * cos(angle), radius * sin(angle)

    points = measured((point(2 * pi * t) for t in steps(720, closed=True)), 0.001)
    return text(["# Cam outline, one reading every half degree", "X [mm]\tY [mm]",
                 *rows(points, "\t")])


def plate() -> bytes:
    """A closed outline with four sharp corners: three straight edges and a bowed one."""
    ts = steps(150, closed=True)
    outline = [*((80 * t, 0) for t in ts), *((80, 40 * t) for t in ts),
               *((80 - 80 * t, 40 + 12 * sin(pi * t) - 5 * sin(2 * pi * t)) for t in ts),
               *((0, 40 - 40 * t) for t in ts)]
    return text(["x,y", *rows(measured(outline, 0.004), ",")])


def blade() -> bytes:
    """A cambered blade section from trailing edge to trailing edge, with 12 stray reflections."""
    def point(angle: float) -> Point:
        x = (1 + cos(angle)) / 2
        return 100 * x, 16 * x * (1 - x) + 7.5 * sin(angle) * (1 - 0.8 * x) + 0.3 * (1 - angle / pi)

    points = measured((point(0.3 + (2 * pi - 0.6) * t) for t in steps(800)), 0.002)
    random = Random(3)
    for i in random.sample(range(30, 770), 12):
        x, y = points[i]
        points[i] = x, y + (1 if i < 400 else -1) * random.uniform(2, 6)
    return text(["Blade section at 60 % span", *rows(points, "  ")])


def groove() -> bytes:
    """A stylus trace across a step and a groove."""
    def height(x: float) -> float:
        return 0.06 * tanh((x - 2.5) / 0.25) - 0.2 * exp(-(((x - 6.4) / 0.5) ** 4)) + 0.004 * x

    xs = [10 * t for t in steps(801)]
    heights = measured(([height(x)] for x in xs), 0.0004)
    return text(["Stylus trace", "Scan length;10 mm", "Stylus force;3 mg", "",
                 "Position (mm);Height (mm)",
                 *rows(((x, z[0]) for x, z in zip(xs, heights)), ";", 5)])


def seam() -> bytes:
    """A weld seam that winds round a pipe junction."""
    def point(angle: float) -> Point:
        x, y = 40 * cos(angle), 40 * sin(angle)
        return x, y, sqrt(55 ** 2 - y ** 2) + 6 * atan(angle - 2)

    return text(rows(measured((point(5.6 * t) for t in steps(600)), 0.005), " "))


def panel() -> bytes:
    """Scattered points on a crowned panel with a dent, as a scanner's binary PLY."""
    def point(x: float, y: float) -> Point:
        dent = 5 * exp(-((x - 75) ** 2 + (y - 35) ** 2) / 700)
        return x, y, 14 * sin(x / 42) * cos((y - 40) / 45) - dent

    random = Random(2)
    points = measured((point(120 * random.random(), 80 * random.random()) for _ in range(3000)),
                      0.008)
    header = text(["ply", "format binary_little_endian 1.0", f"element vertex {len(points)}",
                   *(f"property float {axis}" for axis in "xyz"), "end_header"])
    return header + b"".join(struct.pack("<3f", *p) for p in points)


def bore() -> bytes:
    """Six probed rings in a three-lobed bore of radius 16, tilted by 12 degrees."""
    def point(angle: float, depth: float) -> Point:
        radius, tilt = 16 + 0.004 * cos(3 * angle), radians(12)
        x, y = radius * cos(angle), radius * sin(angle)
        return 50 + x, 30 + y * cos(tilt) - depth * sin(tilt), y * sin(tilt) + depth * cos(tilt)

    points = measured((point(2 * pi * t, 40 * depth)
                       for depth in steps(6) for t in steps(48, closed=True)), 0.001)
    return text([str(len(points)), *rows(points, " ")])


def bracket() -> bytes:
    """A bracket's edges, scanned one by one: three lines, two arcs and a free-form edge."""
    ts = steps(60)
    edges: dict[str, list[Point]] = {
        "base": [(100 * t, 0, 0) for t in ts],
        "nose": [(100 + 15 * sin(pi * t), 15 - 15 * cos(pi * t), 0) for t in ts],
        "back": [(100 - 70 * t, 30 + 30 * sin(pi * t / 2) ** 2, 0) for t in ts],
        "top": [(30 - 30 * t, 60, 0) for t in ts],
        "side": [(0, 60 - 60 * t, 0) for t in ts],
        "slot": [(25 + 10 * cos(5 * t), 30 + 10 * sin(5 * t), 0) for t in ts],
    }
    names = [name for name, edge in edges.items() for _ in edge]
    points = measured((p for edge in edges.values() for p in edge), 0.002)
    return text(["curve,x,y,z", *(f"{n},{row}" for n, row in zip(names, rows(points, ",")))])


SCANS = {"wheel.csv": wheel, "cam.txt": cam, "plate.csv": plate, "blade.dat": blade,
         "groove.csv": groove, "seam.xyz": seam, "panel.ply": panel, "bore.pts": bore,
         "bracket.csv": bracket}

if __name__ == "__main__":
    for file_name, scan in SCANS.items():
        Path(__file__).with_name(file_name).write_bytes(scan())
