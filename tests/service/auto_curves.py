"""What the tests of method auto for functions, curves and paths share."""
import numpy as np
from scipy.interpolate import splev, splprep, splrep

import judge
from geometry import Curve, norm


def size(job):
    """Coefficients, control points or segments."""
    model = job["result"]["model"]
    return len(model.get("coefficients") or model.get("control_points") or model["segments"])


def deviations(job, points):
    if job["options"]["kind"] == "function":
        return np.abs(judge.residuals(job, points))
    return Curve(job["result"]["model"]).distances(points)


def warning(job, code):
    (message,) = [w["message"] for w in job["warnings"] if w["code"] == code]
    return message


def readings(x, y, sigma, seed=1):
    """A function's points: the noise is in y alone, and cut at 3 sigma."""
    return np.c_[x, y + sigma * np.clip(np.random.default_rng(seed).normal(size=len(x)), -3, 3)]


def direction(vector):
    return np.asarray(vector) / norm(vector)


def kinks(model):
    """The points at which a curve or a path turns by more than a degree at once."""
    curve = Curve(model)
    knots = np.unique(curve.knots)[0 if model["closed"] else 1:-1]
    before = np.where(knots == curve.lo, curve.hi, np.nextafter(knots, -np.inf))
    a, b = curve.spline(before, 1), curve.spline(knots, 1)
    return curve(knots)[(a * b).sum(1) < np.cos(np.radians(1)) * norm(a) * norm(b)]


def fitpack_size(kind, points, tolerance, closed=False):
    """The fewest control points with which a FITPACK smoothing spline keeps the tolerance."""
    data = np.vstack([points, points[:1]]) if closed else points
    low, high, sizes = tolerance / 20, tolerance, []
    for _ in range(8):
        residual = np.sqrt(low * high)
        s = len(data) * residual**2
        if kind == "function":
            spline = splrep(*data.T, s=s, full_output=1)[0]
            offsets = (splev(data[:, 0], spline) - data[:, 1])[:, None]
        else:
            spline, t = splprep(data.T.copy(), s=s, per=int(closed), full_output=1)[0]
            for _ in range(4):  # slides each parameter to its point's foot
                offsets = np.transpose(splev(t, spline)) - data
                velocity = np.transpose(splev(t, spline, der=1))
                t = np.clip(t - (offsets * velocity).sum(1) / norm(velocity) ** 2, 0, 1)
        if norm(offsets).max() <= tolerance:
            low = residual
            sizes.append(len(spline[0]) - 4)
        else:
            high = residual
    return min(sizes)
