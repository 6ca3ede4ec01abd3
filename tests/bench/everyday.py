"""Control points and time on scans of everyday size, at equal largest deviation."""
from statistics import geometric_mean

import peers
import shapes
from cases import Case, Fit, fit_with_batten
from report import duration, figure, table
from shapes import scan


def everyday_cases():
    return [
        Case("Car side", "curve", scan(shapes.car_profile(), 0.1, 2), 1.0),
        Case("Blade section", "curve", scan(shapes.blade_section(), 0.002, 2), 0.01),
        Case("Cam, closed", "curve", scan(shapes.cam(), 0.001, 2), 0.005, True),
        Case("Bracket, closed", "curve", scan(shapes.bracket(), 0.004, 2), 0.025, True),
        Case("Trefoil, closed", "curve", scan(shapes.trefoil(), 0.005, 2), 0.03, True),
        Case("Scroll", "curve", scan(shapes.scroll(), 0.002, 2), 0.01),
        Case("Weld seam, 3D", "curve", scan(shapes.seam_3d(), 0.01, 2), 0.06),
        Case("Long profile", "curve", scan(shapes.long_profile(5000), 0.002, 2), 0.02),
        Case("Long profile, function", "function", scan(shapes.long_profile(2000), 0.002, 2), 0.02),
        Case("Hills, surface", "surface",
             scan(shapes.hills(shapes.scatter(4000, 2)), 0.008, 2), 0.05),
    ]


def comparison(cases, fits, value, show, against):
    """One column a fitter, then batten's ratio to the least of the peers named in `against`."""
    rows, ratios = [], []
    for case, by_name in zip(cases, fits):
        values = {name: value(fit) for name, fit in by_name.items() if isinstance(fit, Fit)}
        rivals = [values[name] for name in against if name in values]
        cells = [show(values[name]) if name in values else fit for name, fit in by_name.items()]
        comparable = rivals and "batten" in values
        ratio = values["batten"] / min(rivals) if comparable else None
        if comparable and case.kind == "curve":
            ratios.append(ratio)
        rows.append([case.name, f"{len(case.points):,}", case.tolerance, *cells,
                     figure(ratio) if comparable else "-"])
    if ratios:
        rows.append(["Curves, geometric mean", *[""] * 6,
                     f"**{figure(geometric_mean(ratios))}**"])
    ratio_head = "batten / " + (against[0] if len(against) == 1 else "best peer")
    return table(["Scan", "Points", "Tolerance", "batten", *peers.NAMES, ratio_head], rows)


def run(options):
    cases = everyday_cases()[::4] if options.quick else everyday_cases()
    effort = peers.Effort(4, 1, 1) if options.quick else peers.Effort(16, 20, 20)
    cad_program = peers.build_cad_peer(options.build)
    theirs = peers.side_by_side(
        lambda i, name: peers.fit_with_peer(name, cases[i], cad_program, effort),
        [(i, name) for name in reversed(peers.NAMES) for i in range(len(cases))])
    fits = [{"batten": fit_with_batten(case), **{name: theirs[i, name] for name in peers.NAMES}}
            for i, case in enumerate(cases)]
    return "\n\n".join([
        "Control points:",
        comparison(cases, fits, lambda fit: fit.control_points, str, peers.NAMES),
        "Time:",
        comparison(cases, fits, lambda fit: fit.seconds, duration, ["FITPACK"]),
    ])
