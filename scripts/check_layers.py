#!/usr/bin/env python3
"""Fails if an include runs up the layers, or if files include each other in a circle.

usage: scripts/check_layers.py [ROOT]

A source file and the header of its name count as one module.
"""
import re
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

LAYERS = ("core", "api", "server")

# From the bottom up. A module belongs to the longest entry that its path starts with, and may
# include its own entry and those of earlier rows.
ROOMS = """
core/base
core/linalg
core/geometry/spline core/geometry/mesh
core/geometry/analytic
core/geometry/brep
core/geometry
core/cloud core/search
core/inspect
core/fit
core/fit/curve/trace core/fit/surface/net core/fit/primitive core/fit/inspection
core/fit/curve/solver core/fit/surface/solver
core/fit/curve/size core/fit/surface/size
core/fit/curve core/fit/surface
core/fit/fixed core/fit/trim
core/fit/published core/fit/height_map core/fit/conditions
core/fit/part core/fit/sketch core/fit/solid
core/fit/choice
core/fit/dispatch
api/text
api/exchange
api/read api/write
api/options
api/request api/result
api/output api/nominal
api/report
api/job
server/process server/web
server/store
server/jobs
server/http
server/command
server
"""
RANKS = {room: rank for rank, row in enumerate(ROOMS.split("\n")) for room in row.split()}

# Exports and outputs work on any model, however it was found.
FORBIDDEN = (("api/write", "core/fit"), ("api/output", "core/fit"))


def is_within(module: str, room: str) -> bool:
    return module == room or module.startswith(room + "/")


def room_of(module: str) -> str:
    return max((room for room in RANKS if is_within(module, room)), key=len, default="")


def read_includes(root: Path) -> dict[str, set[str]]:
    """Each module's path without its extension, and the modules that it includes."""
    includes: dict[str, set[str]] = {}
    for layer in LAYERS:
        for path in sorted((root / layer).rglob("*.[ch]")):
            if "node_modules" in path.parts:
                continue
            module = path.relative_to(root).with_suffix("").as_posix()
            names = re.findall(r'^#include "(.+)\.h"', path.read_text("utf-8"), re.MULTILINE)
            found = {f"{top}/{name}" for name in names for top in LAYERS
                     if (root / top / f"{name}.h").exists()}
            includes.setdefault(module, set()).update(found - {module})
    return includes


def reached_from(module: str, includes: dict[str, set[str]]) -> set[str]:
    reached: set[str] = set()
    waiting = [module]
    while waiting:
        new = includes[waiting.pop()] - reached
        reached |= new
        waiting += new
    return reached


def find_faults(includes: dict[str, set[str]]) -> list[str]:
    faults = []
    for module, included in includes.items():
        room = room_of(module)
        if not room:
            faults.append(f"{module} is in no room: add its folder to ROOMS")
            continue
        faults += [f"{module} includes {other}, which is not below it" for other in sorted(included)
                   if room_of(other) not in (room, "") and RANKS[room_of(other)] >= RANKS[room]]
        faults += [f"{module} depends on {other}" for user, used in FORBIDDEN
                   if is_within(module, user)
                   for other in sorted(reached_from(module, includes)) if is_within(other, used)]
    try:
        TopologicalSorter(includes).prepare()
    except CycleError as circle:
        faults.append("a circle: " + " -> ".join(reversed(circle.args[1])))
    return faults


def main() -> int:
    root = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parent.parent
    faults = find_faults(read_includes(root))
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
