"""Repeats the five papers' experiments through the daemon; docs/methods.md explains the tables.

Only the moisture table is published. The other data are generated look-alikes.
"""
import argparse

import numpy as np

import shapes
from harness import ROOT, Daemon
from paper_data import MOISTURE, folded, inflection, parabola, ringing, uneven_grid
from report import duration, replace_section, table

PAGE = ROOT / "docs" / "methods.md"
RULES = ("uniform", "chordal", "centripetal")
RANDOM = {"init": "random"}
POLISH = {"polish": True}


def published_firefly(alpha, **search):
    return {"init": "random", "alpha": alpha, "alpha_decay": 1, **search}


class Lab:
    def __init__(self, daemon, options):
        self.daemon, self.options = daemon, options

    def runs(self, usual, published):
        return published if self.options.full else 1 if self.options.quick else usual

    def fit(self, kind, points, method, **options):
        if self.options.quick and method != "fixed":
            options["search"] = {**options.get("search", {}), "iterations": 10}
        return self.daemon.fit(kind, points, method=method, **options)


def search_of(job):
    return job["result"]["search"]


def rmse(job):
    return f"{job['result']['metrics']['rmse']:.3g}"


def moisture(lab):
    common = {"control_points": 8, "criterion": "sse", "domain": [0, 9.5]}
    runs = {"runs": lab.runs(20, 20)}
    rows = []
    for name, method, options, paper in (
        ("uniform knots", "fixed", {"knots": "uniform"}, ("2.35781e-03", "")),
        ("de Boor's knots", "fixed", {}, ("1.2203e-04", "")),
        ("firefly, published settings", "firefly", {"search": published_firefly(0.5), **runs},
         ("8.527e-05", "1.3525e-04")),
        ("firefly, defaults", "firefly", runs, ("", "")),
    ):
        job = lab.fit("function", MOISTURE, method, **common, **options)
        search, metrics = search_of(job), job["result"]["metrics"]
        rows.append([name, f"{search['best']:.5e}", paper[0], f"{search['mean']:.4e}", paper[1],
                     f"{metrics['aic']:.4f}", f"{metrics['bic']:.4f}"])
    return table(["Moisture table", "Best Q", "Paper", "Mean Q", "Paper", "AIC", "BIC"], rows)


def curves(lab):
    cases = {
        "ringing signal (function, 301 points, 43 coefficients)":
            ("function", ringing(), 0.5, {"control_points": 43, "degree": 2}),
        "car profile (695 points, 20 control points)":
            ("curve", shapes.scan(shapes.car_profile(), 0.1, 1), 0.01, {"control_points": 20}),
        "cam (closed, 276 points, 14)": ("curve", shapes.scan(shapes.cam(276), 0.01, 1), 0.01,
                                         {"control_points": 14, "closed": True}),
        "seam (3D, 400 points, 16)":
            ("curve", shapes.scan(shapes.seam_3d(400), 0.02, 1), 0.01, {"control_points": 16}),
    }
    rows = []
    for name, (kind, points, alpha, size) in cases.items():
        row = [name, rmse(lab.fit(kind, points, "fixed", pin_ends=kind == "curve", **size))]
        for method, search in (("firefly", published_firefly(alpha)), ("firefly", {}),
                               ("cuckoo", {}), ("firefly", POLISH)):
            row.append(rmse(lab.fit(kind, points, method, runs=lab.runs(1, 20), search=search,
                                    **size)))
        rows.append(row)
    return table(["Look-alike: true RMSE", "`fixed`", "Firefly, published", "Firefly", "Cuckoo",
                  "Firefly, polished"], rows)


def surface_cases():
    def noisy(points):
        return shapes.scan(points, 0.01, 1)

    return {
        "patch, 29×29, (5, 5)": (noisy(shapes.bezier_patch(uneven_grid(29), 5, 3)), 29, 5),
        "hills, 41×41, (9, 9)": (noisy(shapes.hills(uneven_grid(41))), 41, 9),
        "pear (closed), 25×25, (7, 7)": (noisy(shapes.pear(uneven_grid(25))), 25, 7),
        "self-crossing, 25×25, (5, 5)": (noisy(folded(uneven_grid(25))), 25, 5),
        "patch, 628 scattered, (5, 5)":
            (noisy(shapes.bezier_patch(shapes.scatter(628, 2), 5, 3)), None, 5),
    }


def bezier(side, degree):
    return {"basis": "bezier", "degree": [degree, degree], **({"grid": [side] * 2} if side else {})}


def surfaces(lab):
    rows = []
    for name, (points, side, degree) in surface_cases().items():
        common = bezier(side, degree)
        rules = [{"parameterization": rule} for rule in RULES] if side else [{}]
        classical = (rmse(lab.fit("surface", points, "fixed", **common, **rule)) for rule in rules)
        row = [name, min(classical, key=float)]
        for method, search in (("firefly", published_firefly(0.5, iterations=10)),
                               ("cuckoo", RANDOM), ("firefly", {}), ("cuckoo", {}),
                               ("firefly", POLISH)):
            row.append(rmse(lab.fit("surface", points, method, runs=lab.runs(1, 20), search=search,
                                    **common)))
        rows.append(row)
    return table(["Look-alike: true RMSE", "Best `fixed`", "Firefly, published",
                  "Cuckoo, published", "Firefly", "Cuckoo", "Firefly, polished"], rows)


def statistics(lab):
    """Tables 4 and 5 of the cuckoo paper, on the first grid."""
    points, side, degree = next(iter(surface_cases().values()))
    common, runs = bezier(side, degree), lab.runs(8, 50)
    jobs = {rule: lab.fit("surface", points, "fixed", parameterization=rule, **common)
            for rule in RULES}
    for name, method, search in (("cuckoo, published", "cuckoo", RANDOM),
                                 ("improved cuckoo", "improved_cuckoo", {}),
                                 ("cuckoo", "cuckoo", {})):
        jobs[name] = lab.fit("surface", points, method, runs=runs, search=search, **common)
    rows = []
    for name, job in jobs.items():
        row = [name, *(f"{search_of(job)[key]:.3g}" for key in ("best", "mean", "std")), "", ""]
        if name != "cuckoo":
            tests = lab.daemon.output(job, f"compare/{jobs['cuckoo']['id']}").json()
            row[-2:] = (f"{tests[test]['p_value']:.2g}" for test in ("signed_rank", "rank_sum"))
        rows.append(row)
    return table([f"Look-alike patch, {runs} runs", "Best", "Mean", "Std", "p, signed rank",
                  "p, rank sum"], rows)


def paths(lab):
    def costs(found):
        return f"{found['discrepancy']:.3g}, {found['length']:.1f}"

    weights, rows = (0.1, 0.5, 0.8, 1), []
    for name, shape, segments in (("parabola", parabola(), 2), ("inflection", inflection(), 3),
                                  ("loop", shapes.loop(), 5)):
        def fit(method, **options):
            return search_of(lab.fit("path", shapes.scan(shape, 0.05, 1), method,
                                     segments=segments, **options))

        row = [f"{name}, {segments} segments"]
        for search in [{"weight": weight, **RANDOM} for weight in weights] + [{}]:
            found = [fit("annealing", seed=seed + 1, search=search)
                     for seed in range(lab.runs(10, 100))]
            row.append(costs({key: np.mean([one[key] for one in found])
                              for key in ("discrepancy", "length")}))
        rows.append(row + [costs(fit("amosa", search=RANDOM))])
    return table(["Look-alike: discrepancy, length", *(f"W {weight}" for weight in weights),
                  "Defaults", "AMOSA"], rows)


def speed(lab):
    car = shapes.scan(shapes.car_profile(), 0.1, 1)
    patch, side, degree = next(iter(surface_cases().values()))
    rows = []
    for name, kind, points, method, options in (
        ("function firefly, 301 points, 43 coefficients", "function", ringing(), "firefly",
         {"control_points": 43, "degree": 2, "search": published_firefly(0.5)}),
        ("curve firefly, 695 points, 30 control points", "curve", car, "firefly",
         {"control_points": 30, "search": published_firefly(0.01)}),
        ("surface cuckoo, 29×29, (5, 5)", "surface", patch, "cuckoo",
         {"search": RANDOM, **bezier(side, degree)}),
        ("annealing, 50 points, 5 segments", "path", shapes.loop(), "annealing",
         {"segments": 5, "search": RANDOM}),
        ("AMOSA, the same", "path", shapes.loop(), "amosa", {"segments": 5, "search": RANDOM}),
    ):
        rows.append([name, duration(lab.fit(kind, points, method, **options)["result"]["seconds"])])
    return table(["One run at the published settings", "Time"], rows)


SECTIONS = {section.__name__: section
            for section in (moisture, curves, surfaces, statistics, paths, speed)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; default: all")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--quick", action="store_true", help="brief searches, to try the script out")
    mode.add_argument("--full", action="store_true", help="as many runs as the papers made")
    mode.add_argument("--write", action="store_true", help=f"put the results into {PAGE.name}")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"no section {unknown.pop()}")
    with Daemon() as daemon:
        for name in options.sections or SECTIONS:
            text = SECTIONS[name](Lab(daemon, options))
            print(text, end="\n\n", flush=True)
            if options.write:
                replace_section(PAGE, name, text)


if __name__ == "__main__":
    main()
