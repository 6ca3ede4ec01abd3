"""The published methods at their default settings, beside `auto` at the same model size."""
import shapes
from cases import timed_job
from harness import Daemon, binary_ply
from report import duration, table
from shapes import scan


def problems():
    """Title, points, options, and the methods that apply."""
    return [
        ("Function, 20 coefficients", scan(shapes.long_profile(400), 0.05, 2),
         {"kind": "function", "control_points": 20}, ["fixed", "firefly", "cuckoo"]),
        ("Car side, 30 control points", scan(shapes.car_profile(), 0.1, 2),
         {"kind": "curve", "control_points": 30, "pin_ends": "true"}, ["fixed", "firefly"]),
        ("Loop, 3 Bézier segments", scan(shapes.loop(), 0.05, 2),
         {"kind": "path", "segments": 3, "pin_ends": "true"}, ["annealing", "amosa"]),
        ("Bézier patch of degree 5 by 5",
         scan(shapes.bezier_patch(shapes.grid(29, 29) ** 1.3, 5, 2), 0.01, 2),
         {"kind": "surface", "grid": "29,29", "basis": "bezier", "degree": "5,5"},
         ["fixed", "firefly", "cuckoo", "improved_cuckoo"]),
    ]


def run(options):
    rows = []
    with Daemon() as daemon:
        for title, points, request, methods in problems():
            for method in [*(methods[:1] if options.quick else methods), "auto"]:
                job, seconds = timed_job(daemon, binary_ply(points), method=method, **request)
                metrics = job["result"]["metrics"]
                rows.append([title, f"`{method}`", f"{metrics['rmse']:.3g}",
                             f"{metrics['max_deviation']:.3g}", duration(seconds)])
                title = ""
    return table(["Problem", "Method", "RMS deviation", "Largest deviation", "Time"], rows)
