"""Control points, time and peak memory for one shape, scanned ever more densely."""
import os

import matplotlib.pyplot as plt

import peers
import shapes
from cases import Case, Fit, fit_with_batten
from report import duration, figure, table

FITTERS = {"curve": ("batten", *peers.NAMES), "surface": ("batten", "FITPACK")}
TITLES = {"curve": "Long profile, tolerance 0.02", "surface": "Hills, tolerance 0.05"}
COLOURS = {"batten": "#d55e00", "FITPACK": "#0072b2", "SISL": "#009e73", "OpenCASCADE": "#777777"}
NOT_RUN = "not run"


def scaling_case(kind, size):
    if kind == "curve":
        return Case(TITLES[kind], kind, shapes.scan(shapes.long_profile(size), 0.002, 2), 0.02)
    cloud = shapes.hills(shapes.scatter(size, 2))
    return Case(TITLES[kind], kind, shapes.scan(cloud, 0.008, 2), 0.05)


def peer_series(kind, name, sizes, cad_program, effort):
    """Each size starts from the setting of the one before; a peer too slow for it drops out."""
    fits, start = [], None
    for size in sizes:
        fit = peers.fit_with_peer(name, scaling_case(kind, size), cad_program, effort, start)
        fits.append(fit)
        if not isinstance(fit, Fit) or 12 * fit.seconds > effort.call_seconds:
            break
        start = fit.setting
    return fits + [NOT_RUN] * (len(sizes) - len(fits))


def cell(fit):
    if not isinstance(fit, Fit):
        return fit
    return f"{fit.control_points:,} · {duration(fit.seconds)} · {fit.peak_mib:,.0f} MiB"


def series_table(kind, sizes, series):
    rows = []
    for i, size in enumerate(sizes):
        fits = [series[kind, name][i] for name in FITTERS[kind]]
        ours, fitpack = fits[:2]
        comparable = isinstance(ours, Fit) and isinstance(fitpack, Fit)
        rows.append([f"{size:,}", *map(cell, fits),
                     figure(ours.seconds / fitpack.seconds) if comparable else "-"])
    return table(["Points", *FITTERS[kind], "Time, batten / FITPACK"], rows)


def plot(path, sizes, series):
    measures = {"control_points": "control points", "seconds": "seconds", "peak_mib": "peak MiB"}
    drawing, rows = plt.subplots(2, 3, figsize=(11, 6), sharex=True, layout="constrained")
    for row, (kind, names) in zip(rows, FITTERS.items()):
        for axes, (measure, label) in zip(row, measures.items()):
            for name in names:
                fits = {n: fit for n, fit in zip(sizes, series[kind, name]) if isinstance(fit, Fit)}
                axes.loglog(list(fits), [getattr(fit, measure) for fit in fits.values()], "o-",
                            color=COLOURS[name], label=name)
            axes.set_ylabel(label)
            axes.grid(alpha=0.3)
        row[1].set_title(TITLES[kind])
    for axes in rows[1]:
        axes.set_xlabel("points")
    rows[0, 0].legend()
    drawing.savefig(path, dpi=90)


def run(options):
    sizes = [10**power for power in range(3, 5 if options.quick else 8)]
    effort = peers.Effort(4, 2, 1) if options.quick else peers.Effort(12, 60, 12)
    cad_program = peers.build_cad_peer(options.build)
    series = peers.side_by_side(
        lambda kind, name: peer_series(kind, name, sizes, cad_program, effort),
        [(kind, name) for kind, names in FITTERS.items() for name in names[1:]])
    for kind in FITTERS:
        series[kind, "batten"] = [fit_with_batten(scaling_case(kind, size)) for size in sizes]
    plot(options.plot, sizes, series)
    tables = [f"{TITLES[kind]}:\n\n{series_table(kind, sizes, series)}" for kind in FITTERS]
    place = os.path.relpath(options.plot, options.links_from)
    return "\n\n".join([*tables, f"![Control points, time and memory by size]({place})"])
