"""Reads STEP and IGES files with OpenCASCADE's command interpreter, DRAW. Lengths come in mm."""
import subprocess
import tempfile
from collections import namedtuple
from pathlib import Path

import numpy as np

# `tolerance` is the widest gap that the reader had to bridge; `size` a total length or area.
Shape = namedtuple("Shape", "verdict tolerance size items")
# An edge, or a face with the normals at its points.
Item = namedtuple("Item", "kind points normals")

SCRIPT = r"""
pload MODELING XSDRAW
proc values {args} {
    set numbers {}
    foreach name $args { lappend numbers [uplevel #0 dval $name] }
    return $numbers
}
foreach format {step iges} {
    testread$format model.$format read
    compound read shape
    set faces [explode shape f]
    regexp {MAX=(\S+)} [tolerance shape] all gap
    regexp {Mass *: *(\S+)} [expr {$faces eq "" ? [lprops shape] : [sprops shape 1e-6]}] all size
    puts "@shape|[string map {"\n" " "} [checkshape shape]]|$gap|$size"
    foreach face $faces {
        mksurface geometry $face
        bounds geometry u0 u1 v0 v1
        foreach {name limit} {u0 -5 u1 5 v0 -5 v1 5} {
            if {abs([dval $name]) > 1e50} { dset $name $limit }
        }
        set sense [expr {[string match *REVERSED* [whatis $face]] ? -1 : 1}]
        set numbers {}
        foreach u {0.03 0.3 0.6 0.97} { foreach v {0.03 0.3 0.6 0.97} {
            svalue geometry u0+$u*(u1-u0) v0+$v*(v1-v0) x y z ux uy uz vx vy vz
            lappend numbers {*}[values x y z $sense*ux $sense*uy $sense*uz vx vy vz]
        } }
        puts "@face|[string map {"\n" " "} [string range [dump geometry] 0 400]]|$numbers"
    }
    foreach edge [expr {$faces eq "" ? [explode shape e] : ""}] {
        mkcurve geometry $edge
        bounds geometry u0 u1
        set numbers {}
        for {set i 0} {$i <= 8} {incr i} {
            cvalue geometry u0+$i/8*(u1-u0) x y z
            lappend numbers {*}[values x y z]
        }
        puts "@edge|[string map {"\n" " "} [string range [dump geometry] 0 400]]|$numbers"
    }
}
"""
KINDS = ("SurfaceOfRevolution", "BSplineCurve", "BSplineSurface", "Line", "Circle", "Plane",
         "SphericalSurface", "CylindricalSurface", "ConicalSurface", "Ellipse", "ToroidalSurface")


def item_of(what, description, numbers):
    kind = next(kind for kind in KINDS if kind in description)
    rows = np.array(numbers.split(), float).reshape(-1, 9 if what == "@face" else 3)
    normals = np.cross(rows[:, 3:6], rows[:, 6:]) if what == "@face" else None
    return Item(kind, rows[:, :3], normals)


def read_back(daemon, job):
    """The job's STEP file and its IGES file, as two Shapes."""
    with tempfile.TemporaryDirectory() as folder:
        for name in ("model.step", "model.iges"):
            Path(folder, name).write_bytes(daemon.output(job, name).body)
        Path(folder, "read.tcl").write_text(SCRIPT)
        output = subprocess.run(["occt-draw", "-b", "-f", "read.tcl"], cwd=folder, check=True,
                                capture_output=True, errors="replace", timeout=300).stdout
    shapes = []
    for what, *fields in (line.split("|") for line in output.splitlines() if line[:1] == "@"):
        if what == "@shape":
            shapes.append(Shape(fields[0].strip(), float(fields[1]), float(fields[2]), []))
        else:
            shapes[-1].items.append(item_of(what, *fields))
    assert len(shapes) == 2 and "exception" not in output and "ERR" not in output, output[-2000:]
    for shape in shapes:
        assert shape.verdict == "This shape seems to be valid"
        assert shape.tolerance < 1e-5
    return shapes
