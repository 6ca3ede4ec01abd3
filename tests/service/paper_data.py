"""The moisture table, and generated look-alikes of the papers' other, unpublished data."""
import numpy as np

import shapes

# Volumetric moisture content against depth: P. Dierckx, Curve and Surface Fitting with Splines,
# Oxford University Press, 1993, table 7.2.
MOISTURE = np.array([
    [0.1, 0.3, 0.5, 0.7, 0.9, 1.25, 1.75, 2.25, 2.75, 3.5, 4.5, 5.5, 6.5, 7.5, 8.5, 9.5],
    [0.124, 0.234, 0.256, 0.277, 0.278, 0.291, 0.308, 0.311,
     0.315, 0.322, 0.317, 0.326, 0.323, 0.321, 0.322, 0.328],
]).T


def ringing(n=301):
    """A signal that oscillates fast and then settles, like the explicit paper's circuit."""
    x = np.linspace(0, 1, n)
    y = 5 * np.exp(-7 * x) * np.sin(75 * np.sqrt(x + 0.02))
    return np.c_[x, shapes.scan(y, 0.1, 1)]


def uneven_grid(side):
    return shapes.grid(side, side) ** [1.6, 0.7]


def folded(uv):
    """A sheet that passes through itself."""
    t, v = 3 * uv[:, 0] - 1.5, uv[:, 1]
    return 20 * np.c_[t**3 - t, t * t * (1 + 0.3 * v), 3 * v]


def parabola(n=50):
    t = np.linspace(-1, 1, n)
    return np.c_[15 * t, 22 * t * t]


def inflection(n=50):
    t = np.linspace(-1, 1, n)
    return np.c_[35 * t, 22 * np.sin(np.pi * t)]
