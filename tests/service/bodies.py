"""Random bodies with a known shape: functions of (along, around) on the unit square."""
import numpy as np

import shapes


def posed(shape, rng):
    turn, shift = np.linalg.qr(rng.normal(size=(3, 3)))[0], rng.uniform(-500, 500, 3)
    return lambda uv: shape(uv) @ turn + shift


def lofted(rng):
    """A tapered, twisted and bent body of elliptic section, open or round, thick or thin."""
    length, thickness = rng.choice([60, 400, 1500]), rng.choice([0.06, 0.3, 1])
    sweep, twist, bend = rng.choice([2.5, shapes.TAU]), rng.uniform(0, 0.7), rng.uniform(0, 0.15)
    swell = rng.uniform(0, 8)

    def shape(uv):
        s, a = uv[:, 0], sweep * uv[:, 1]
        size = 50 - 20 * s + swell * np.sin(3 * s)
        w = size * (np.cos(a) + 1j * thickness * np.sin(a)) * np.exp(1j * twist * s)
        return np.c_[w.real + bend * length * s * s, w.imag, length * s]
    return posed(shape, rng)


def wing(rng):
    """A cambered, swept and twisted wing of NACA section, with a sharp or a blunt trailing edge."""
    thickness, camber = rng.uniform(0.06, 0.16), rng.uniform(0, 0.2)
    span, taper, twist = rng.uniform(300, 900), rng.uniform(0, 0.4), rng.uniform(0, 0.25)
    last, sweep = rng.choice([0.1015, 0.1036]), rng.uniform(0, 0.2)

    def shape(uv):
        s, t = uv[:, 0], 2 * uv[:, 1] - 1
        x = abs(t)
        half = 0.2969 * x**0.5 - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - last * x**4
        y = 5 * thickness * np.sign(t) * half + camber * x * (1 - x)
        w = 200 * (1 - taper * s) * (x - 0.3 + 1j * y) * np.exp(1j * twist * s)
        return np.c_[w.real + sweep * span * s, w.imag, span * s]
    return posed(shape, rng)


def strut(rng):
    """A slightly bent rod of oval section, 30 to 100 times as long as it is wide."""
    length, oval, bend = rng.uniform(300, 1000), rng.uniform(0.3, 1), rng.uniform(0, 0.1)

    def shape(uv):
        s, a = uv[:, 0], shapes.TAU * uv[:, 1]
        return np.c_[5 * np.cos(a) + bend * length * s * s, 5 * oval * np.sin(a), length * s]
    return posed(shape, rng)
