"""Scans drawn at random with their true shape, and a model's distance from that shape both ways.

The tests take a few of each family, and the benchmark hundreds. Shapes are about 100 in size.
"""
import re
from collections import namedtuple
from zlib import crc32

import numpy as np
from scipy.interpolate import BSpline, CubicSpline, PchipInterpolator
from scipy.spatial import cKDTree

from geometry import Curve, norm
from shapes import TAU, polar, resample

DENSE = 3000

# `truth` and `plain` are dense polylines; `plain` is the interpolant that a user would otherwise
# take, or None for a noisy scan. `unit` is the tolerance, or without one the loudest noise.
# `corners` is how many the shape has, or None where the points cannot tell.
Scan = namedtuple("Scan", "kind points options truth plain unit corners", defaults=[None])
Outcome = namedtuple("Outcome", "job line error plain_error excess stated kink")


def spread(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def noise(rng, sigma, shape):
    return sigma * np.clip(rng.normal(size=shape), -3, 3)


def ring(points):
    return np.vstack([points, points[:1]])


def centripetal_spline(points, closed):
    points = ring(points) if closed else points
    t = np.r_[0, np.cumsum(norm(np.diff(points, axis=0)) ** 0.5)]
    spline = CubicSpline(t, points, bc_type="periodic" if closed else "not-a-knot")
    return spline(np.linspace(0, t[-1], DENSE))


def smooth_shape(rng, closed, dim=2):
    """A ring of a few harmonics, or a stroke whose heading is such a sum."""
    t, orders = np.linspace(0, 1, DENSE), np.arange(1, rng.integers(3, 7))

    def waves():
        phases = TAU * (np.outer(t, orders) + rng.random(len(orders)))
        return np.sin(phases) @ (rng.uniform(0.3, 1, len(orders)) / orders)

    if closed:
        shape = polar(50 + 11 * waves(), TAU * t) * [1, rng.uniform(0.5, 1)]
    else:
        shape = np.cumsum(polar(200 / DENSE, 0.9 * waves() + rng.uniform(-3, 3) * t), axis=0)
    return resample(np.c_[shape, 8 * waves()] if dim == 3 else shape, DENSE)


def stations(rng, count, closed=False):
    """Shares of the way: even, shaken, or with steps that grow and shrink."""
    steps = [np.ones(count), rng.uniform(0.3, 1.7, count),
             np.exp(0.8 * np.sin(np.linspace(0, TAU, count) + rng.uniform(0, TAU)))]
    at = np.r_[0, np.cumsum(steps[rng.integers(3)][:count - 1 + closed])]
    return (at / at[-1])[:count]


def along(line, shares):
    return np.column_stack([np.interp(shares, np.linspace(0, 1, len(line)), c) for c in line.T])


def sparse_curve(rng, kind="curve"):
    closed, tolerance = bool(rng.random() < 0.4), spread(rng, 0.005, 0.3)
    truth = smooth_shape(rng, closed, 3 if kind == "curve" and rng.random() < 0.25 else 2)
    points = along(truth, stations(rng, int(spread(rng, 10, 100)), closed))
    points += noise(rng, rng.choice([0, tolerance / 6]), points.shape)
    return Scan(kind, points, {"closed": closed, "tolerance": tolerance}, truth,
                centripetal_spline(points, closed), tolerance, 0)


def sparse_path(rng):
    return sparse_curve(rng, "path")


def waypoints(rng):
    closed = bool(rng.random() < 0.3)
    truth = smooth_shape(rng, closed)
    points = along(truth, stations(rng, rng.integers(6, 25), closed))
    return Scan("curve", points, {"closed": closed}, truth, centripetal_spline(points, closed),
                0.1, 0)


def airfoil(rng):
    """A four-digit NACA section at the stations of a printed table, or at cosine ones."""
    thickness, camber = rng.uniform(0.06, 0.24), rng.uniform(0, 0.3)

    def section(x):
        half = 5 * thickness * (0.2969 * x**0.5 - x * np.polyval([.1015, -.2843, .3516, .126], x))
        line = camber * x * (1 - x)
        return 100 * np.vstack([np.c_[x, line + half][::-1], np.c_[x, line - half][1:]])

    printed = np.array([0, 1.25, 2.5, 5, 7.5, 10, 15, 20, 25, 30, 40, 50, 60, 70, 80, 90, 95, 100])
    cosine = (1 - np.cos(np.linspace(0, np.pi, rng.integers(12, 50)))) / 2
    points = np.round(section(printed / 100 if rng.random() < 0.4 else cosine), 3)
    tolerance = spread(rng, 0.005, 0.05)
    return Scan("curve", points, {"tolerance": tolerance}, section(np.linspace(0, 1, 1500) ** 2),
                centripetal_spline(points, False), tolerance, 0)


def outline(rng, sag):
    """A polygon with some fillets: its vertices, arcs cut to `sag`, and the count of corners."""
    while True:
        count = rng.integers(4, 9)
        vertices = polar(rng.uniform(30, 60, count),
                         TAU * (np.arange(count) + rng.uniform(-0.3, 0.3, count)) / count)
        sides = np.roll(vertices, -1, 0) - vertices
        heading = np.arctan2(sides[:, 1], sides[:, 0])
        turns = (heading - np.roll(heading, 1) + np.pi) % TAU - np.pi
        if 0.5 < np.abs(turns).min() and np.abs(turns).max() < 2.4:
            break
    rounded = rng.random(count) < rng.choice([0.5, 1])
    rounded[0] = True
    shorter = np.minimum(norm(sides), np.roll(norm(sides), 1))
    cuts = rounded * rng.uniform(0.08, 0.3, count) * shorter

    def cut_to(sag):
        pieces = []
        for vertex, leaving, turn, cut in zip(vertices, heading, turns, cuts):
            radius = cut / np.tan(turn / 2)
            steps = max(3, int(abs(turn) * np.sqrt(abs(radius) / (8 * sag))) + 1) if cut else 0
            arc = polar(radius, np.linspace(leaving, leaving - turn, steps + 1)[::-1] - np.pi / 2)
            pieces.append(arc - arc[-1] + vertex + polar(cut, leaving))
        return np.vstack(pieces)

    return cut_to(sag), ring(cut_to(1e-4)), int((~rounded).sum())


def cam_outline(rng):
    """As CAM writes it: points on the arcs, and none inside the straights."""
    tolerance = spread(rng, 0.005, 0.1)
    points, truth, corners = outline(rng, tolerance * spread(rng, 0.2, 3))
    points = np.roll(np.round(points, rng.choice([3, 4, 8])), rng.integers(len(points)), 0)
    return Scan("curve", points, {"closed": True, "tolerance": tolerance}, truth, ring(points),
                tolerance, corners)


def probed_outline(rng):
    """Even steps, so that corners fall between points."""
    tolerance = spread(rng, 0.01, 0.2)
    truth = outline(rng, 1)[1]
    points = along(resample(truth, 20 * DENSE), stations(rng, int(spread(rng, 40, 600)), True))
    points += noise(rng, tolerance / 6, points.shape)
    return Scan("curve", points, {"closed": True, "tolerance": tolerance}, truth,
                centripetal_spline(points, True), tolerance)


def dense_outline(rng):
    sigma = spread(rng, 0.002, 0.02)
    _, truth, corners = outline(rng, 1)
    points = along(resample(truth, 20 * DENSE), stations(rng, int(spread(rng, 800, 3000)), True))
    options = {"tolerance": sigma * rng.uniform(5, 12)} if rng.random() < 0.7 else {}
    return Scan("curve", points + noise(rng, sigma, points.shape), {"closed": True, **options},
                truth, None, options.get("tolerance", 2 * sigma), corners)


def law(rng):
    """A function on [0, 100] of about unit height."""
    k, middle, power = rng.uniform(5, 40), rng.uniform(25, 75), rng.uniform(0.4, 3)
    laws = [lambda x: 1 - np.exp(-x / k), lambda x: x / (x + k), lambda x: np.tanh(x / k),
            lambda x: np.log1p(x / k), lambda x: (x / 100 + 0.01) ** power,
            lambda x: np.tanh(2 * (x - middle) / k), lambda x: np.exp(-((x - middle) / k) ** 2),
            lambda x: 1 / (1 + ((x - middle) / k) ** 2),
            lambda x: np.exp(-x / 60) * np.sin(x / (8 + k / 3))]
    return laws[rng.integers(len(laws))]


def graph(function):
    x = np.linspace(0, 100, DENSE)
    return np.c_[x, function(x)]


def sparse_table(rng):
    function, count, tolerance = law(rng), int(spread(rng, 6, 40)), spread(rng, 2e-4, 1e-2)
    x = (np.r_[0, np.geomspace(rng.uniform(0.2, 3), 100, count - 1)] if rng.random() < 0.4
         else 100 * stations(rng, count))
    y = function(x) + noise(rng, rng.choice([0, tolerance / 6]), count)
    options = {"tolerance": tolerance} if rng.random() < 0.75 else {}
    return Scan("function", np.c_[x, y], options, graph(function), graph(PchipInterpolator(x, y)),
                tolerance if options else 0.005)


def uneven_noise(rng):
    """Scatter that grows along x, with the height or in one stretch; weights may say so."""
    function, x = law(rng), 100 * stations(rng, int(spread(rng, 200, 2000)))
    height = np.abs(function(x)) / np.abs(function(x)).max()
    level = [0.1 ** (1 - x / 100), 0.1 + 0.9 * height, np.where(abs(x - 50) < 15, 1, 0.15),
             rng.choice([0.1, 1], len(x))]
    pattern = rng.integers(4)
    sigma = spread(rng, 0.003, 0.05) * level[pattern]
    options = {"weights": sigma**-2} if pattern == 3 or rng.random() < 0.3 else {}
    return Scan("function", np.c_[x, function(x) + noise(rng, sigma, len(x))], options,
                graph(function), None, 0.75 * sigma.max())


def quantised(rng):
    function, x = law(rng), np.linspace(0, 100, int(spread(rng, 200, 2000)))
    step = np.ptp(function(x)) / spread(rng, 6, 40)
    y = step * np.round(function(x) / step + noise(rng, rng.uniform(0, 0.3), len(x)))
    return Scan("function", np.c_[x, y], {}, graph(function), None, 0.3 * step)


def dense_curve(rng):
    closed, sigma = bool(rng.random() < 0.4), spread(rng, 0.002, 0.05)
    truth = smooth_shape(rng, closed)
    points = along(truth, stations(rng, int(spread(rng, 300, 3000)), closed))
    tolerance = sigma * rng.uniform(4.5, 12)
    return Scan("curve", points + noise(rng, sigma, points.shape),
                {"closed": closed, "tolerance": tolerance}, truth, None, tolerance, 0)


def stays_apart(line, gap, closed):
    """Whether a line comes within `gap` only of the stretch of itself that it is on."""
    line = line[::10]
    pairs = cKDTree(line).query_pairs(gap, output_type="ndarray")
    steps = np.abs(pairs[:, 0] - pairs[:, 1])
    steps = np.minimum(steps, len(line) - steps) if closed else steps
    return steps.max(initial=0) * norm(line[1] - line[0]) < 1.5 * gap


def unordered(rng, sigma, strays):
    closed = bool(rng.random() < 0.5)
    while not stays_apart(truth := smooth_shape(rng, closed), 4 + 8 * sigma, closed):
        pass
    count = int(spread(rng, 400, 3000))
    points = along(truth, np.r_[0, 1, rng.random(count - 2)]) + noise(rng, sigma, (count, 2))
    dust = rng.uniform(truth.min(0) - 10, truth.max(0) + 10, (int(strays * count), 2))
    options = {"closed": closed, "ordered": False, "tolerance": 5 * sigma, "outliers": 2 * strays}
    return Scan("curve", rng.permutation(np.vstack([points, dust])), options, truth, None,
                5 * sigma, 0)


def thick_band(rng):
    return unordered(rng, spread(rng, 0.15, 1.5), 0)


def strays(rng):
    return unordered(rng, spread(rng, 0.02, 0.3), spread(rng, 0.005, 0.1))


def laps(rng):
    truth, sigma, turns = smooth_shape(rng, True), spread(rng, 0.005, 0.2), spread(rng, 1.02, 5)
    shares = turns * stations(rng, int(turns * spread(rng, 60, 1000))) % 1
    return Scan("curve", along(truth, shares) + noise(rng, sigma, (len(shares), 2)),
                {"closed": True, "tolerance": 5 * sigma}, truth, None, 5 * sigma, 0)


FAMILIES = {family.__name__: family for family in (
    sparse_curve, sparse_path, waypoints, airfoil, cam_outline, probed_outline, sparse_table,
    dense_curve, dense_outline, uneven_noise, quantised, thick_band, strays, laps)}


def draw(family, seed):
    return FAMILIES[family](np.random.default_rng([crc32(family.encode()), seed]))


def farthest(points, line):
    """The largest distance of the points from a dense polyline."""
    best = np.full(len(points), np.inf)
    for near in cKDTree(line).query(points, k=2)[1].T:
        for other in (np.maximum(near - 1, 0), np.minimum(near + 1, len(line) - 1)):
            edge, offset = line[other] - line[near], points - line[near]
            share = np.clip((edge * offset).sum(1) / ((edge * edge).sum(1) + 1e-300), 0, 1)
            best = np.minimum(best, norm(offset - share[:, None] * edge))
    return best.max()


def distance_from_truth(scan, line):
    if scan.kind == "function":
        return np.abs(line[:, 1] - scan.truth[:, 1]).max()
    a, b = resample(line, 2 * DENSE), resample(scan.truth, 2 * DENSE)
    return max(farthest(a, b), farthest(b, a))


def peak_curvature(line):
    """Over chords of a thousandth of the line."""
    steps = np.diff(resample(line, 1000), axis=0)
    return (norm(np.diff(steps, axis=0)) / norm(steps[1:]) ** 2).max()


def measure(scan, job):
    """`excess` is the error over what is allowed: two units, and 1.5 times the interpolant's.

    `stated` is the error that the warning `sparse_points` names, or 0. `kink` is the peak
    curvature as a multiple of a smooth shape's own, or 0.
    """
    model = job["result"]["model"]
    if scan.kind == "function":
        line = graph(BSpline(np.array(model["knots"], float), model["coefficients"],
                             model["degree"]))
    else:
        curve = Curve(model)
        line = curve(curve.parameters(DENSE))
    error = distance_from_truth(scan, line)
    plain_error = 0 if scan.plain is None else distance_from_truth(scan, scan.plain)
    stated = [float(re.search(r"by about (\S+)\.", warning["message"])[1])
              for warning in job["warnings"] if warning["code"] == "sparse_points"]
    kink = peak_curvature(line) / peak_curvature(scan.truth) if scan.corners == 0 else 0
    return Outcome(job, line, error, plain_error, error / (2 * scan.unit + 1.5 * plain_error),
                   max(stated, default=0), kink)
