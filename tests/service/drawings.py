"""Drawings of lines and arcs with a known truth, and sketches as plain geometry."""
from collections import namedtuple

import numpy as np
from scipy.interpolate import BSpline

# Places and directions are complex numbers. `turn` is the corner after it; zero is tangent.
Element = namedtuple("Element", "start heading length curvature turn")


def along(element, s):
    half = element.curvature * s / 2
    return element.start + element.heading * s * np.sinc(half / np.pi) * np.exp(1j * half)


def walk(steps):
    """An open drawing from rows of length, curvature and the turn after it."""
    drawing, start, heading = [], 0j, 1 + 0j
    for length, curvature, turn in steps:
        drawing.append(Element(start, heading, length, curvature, turn))
        start = along(drawing[-1], length)
        heading *= np.exp(1j * (length * curvature + turn))
    return drawing


def polygon(corners):
    """A closed drawing from rows of x, y and a fillet's radius, which is zero at a corner."""
    at, radii = np.array([complex(x, y) for x, y, _ in corners]), np.array(corners)[:, 2]
    sides = np.roll(at, -1) - at
    turns = np.angle(sides / np.roll(sides, 1))
    cuts, drawing = radii * np.tan(abs(turns) / 2), []
    for i, side in enumerate(sides):
        k, heading = (i + 1) % len(at), side / abs(side)
        drawing.append(Element(at[i] + cuts[i] * heading, heading, abs(side) - cuts[i] - cuts[k], 0,
                               0 if radii[k] else turns[k]))
        if radii[k]:
            drawing.append(Element(at[k] - cuts[k] * heading, heading, radii[k] * abs(turns[k]),
                                   np.sign(turns[k]) / radii[k], 0))
    return drawing


def random_plate(rng):
    """A closed outline about 100 across, with corners and fillets."""
    while True:
        count = rng.integers(4, 11)
        turn = (np.arange(count) + rng.uniform(-0.35, 0.35, count)) * 2 * np.pi / count
        radii = rng.uniform(20, 60, count)
        fillets = rng.uniform(1, 15, count) * (rng.random(count) < 0.65)
        drawing = polygon(np.c_[radii * np.cos(turn), radii * np.sin(turn), fillets])
        if all(e.length > 1.5 and not 0 < abs(e.turn + e.length * e.curvature) < 0.3
               for e in drawing):
            return drawing


def random_profile(rng):
    """An open run of lines and arcs, joined in every way."""
    while True:
        steps, curvature, turn = [], None, 1
        for _ in range(rng.integers(3, 12)):
            before = curvature
            is_line = rng.random() < 0.5 and (turn or before)
            curvature = 0 if is_line else rng.choice([-1, 1]) / np.exp(rng.uniform(0.5, 3.5))
            if before and not turn and 0.5 < curvature / before < 2:
                curvature = -curvature
            length = rng.uniform(2, 30) if is_line else rng.uniform(0.4, 2) / abs(curvature)
            turn = rng.choice([-1, 1]) * rng.uniform(0.2, 2) * (rng.random() < 0.3)
            steps.append((length, curvature, turn))
        points = sample(walk(steps), 200)
        apart = np.hypot(*(points[:, None] - points).T)[np.triu_indices(200, 20)]
        if apart.min() > 1:
            return walk(steps)


def sample(drawing, shares, closed=False):
    """Points at shares of the whole length, or at so many even ones."""
    if np.isscalar(shares):
        shares = np.linspace(0, 1, shares, endpoint=not closed)
    ends = np.cumsum([0] + [element.length for element in drawing])
    s = np.asarray(shares) * ends[-1]
    owner = np.minimum(np.searchsorted(ends, s, "right") - 1, len(drawing) - 1)
    points = np.zeros(len(s), complex)
    for i, element in enumerate(drawing):
        points[owner == i] = along(element, s[owner == i] - ends[i])
    return np.c_[points.real, points.imag]


def elements_of(model):
    """A plane sketch's lines and arcs from their points alone; its splines as BSplines."""
    found = []
    for e in model["elements"]:
        if e["type"] == "bspline_curve":
            control = np.array(e["control_points"]) @ [1, 1j]
            found.append(BSpline(np.array(e["knots"], float), control, e["degree"]))
            continue
        start, end = complex(*e["start"]), complex(*e["end"])
        middle = complex(*e["middle"]) if "middle" in e else (start + end) / 2
        half = np.angle((end - middle) / (middle - start)) if "middle" in e else 0
        length = abs(end - start) / np.sinc(half / np.pi)
        found.append(Element(start, (end - start) / abs(end - start) * np.exp(-1j * half), length,
                             2 * half / length, 0))
    return found


def trace(element, count=400):
    if isinstance(element, BSpline):
        points = element(np.linspace(element.t[0], element.t[-1], 10 * count))
    else:
        points = along(element, np.linspace(0, element.length, count))
    return np.c_[points.real, points.imag]


def direction(element, end):
    if isinstance(element, BSpline):
        return element(element.t[-end], 1)
    return element.heading * np.exp(1j * end * element.length * element.curvature)


def distances(elements, points):
    """From each point to the nearest element."""
    z, least = points @ [1, 1j], np.inf
    for e in elements:
        if isinstance(e, BSpline):
            line = trace(e) @ [1, 1j]
            grid = np.linspace(e.t[0], e.t[-1], len(line))
            t = grid[np.concatenate([abs(part[:, None] - line).argmin(1)
                                     for part in np.array_split(z, 1 + len(z) // 500)])]
            for _ in range(4):
                t += ((z - e(t)) / e(t, 1)).real
                t = (e.t[0] + (t - e.t[0]) % np.ptp(e.t) if e.c[0] == e.c[-1]
                     else np.clip(t, e.t[0], e.t[-1]))
            least = np.minimum(least, abs(z - e(t)))
            continue
        local = (z - along(e, e.length / 2)) / (e.heading * np.exp(0.5j * e.length * e.curvature))
        s = np.angle(1 + 1j * e.curvature * local) / e.curvature if e.curvature else local.real
        least = np.minimum(least, abs(z - along(e, np.clip(s + e.length / 2, 0, e.length))))
    return least


def signature(kinds, corners, closed):
    """Such as "LAL|L": a letter for each element and a bar for each corner, from a fixed start."""
    words = [kind + "|" * bool(corner) for kind, corner in zip(kinds, [*corners, False])]
    turns = range(len(words) if closed else 1)
    return min("".join(words[i:] + words[:i]) for i in turns)


def true_signature(drawing, closed):
    turns = [e.turn for e in drawing[:None if closed else -1]]
    return signature(["A" if e.curvature else "L" for e in drawing], turns, closed)


def sketch_signature(model):
    letters = {"line": "L", "circle": "A", "bspline_curve": "S"}
    return signature([letters[e["type"]] for e in model["elements"]],
                     [join == "corner" for join in model["joins"]], model["closed"])
