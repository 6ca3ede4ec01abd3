"""The benchmark. `make bench` runs it, and docs/performance.md explains its tables."""
import argparse
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import scipy

import between_curves
import equal_size
import everyday
import height_maps
import inspection
import scaling
import solids
from harness import BINARY, ROOT
from report import replace_section

PAGE = ROOT / "docs" / "performance.md"


def output(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def script(name):
    """A section that is a program of its own."""
    path = Path(__file__).with_name(name)
    return lambda options: output(sys.executable, path, *(["--quick"] if options.quick else []))


def machine(_):
    def field(path, name):
        match = re.search(rf'^{name}\s*[:=]\s*"?([^"\n]+)', Path(path).read_text(), re.MULTILINE)
        return match[1] if match else "unknown"

    def version(package):
        return output("dpkg-query", "--show", "--showformat=${source:Upstream-Version}",
                      package).partition("+")[0]

    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    versions = [output(BINARY, "--version"), f"SciPy {scipy.__version__}"]
    if shutil.which("dpkg-query"):
        versions += [f"SISL {version('libsisl-dev')}",
                     f"OpenCASCADE {version('libocct-modeling-algorithms-dev')}"]
    return (f"{field('/proc/cpuinfo', 'model name')}, {len(os.sched_getaffinity(0))} cores, "
            f"{memory:.0f} GiB, {field('/etc/os-release', 'PRETTY_NAME')}; {', '.join(versions)}.")


SECTIONS = {"machine": machine, "everyday": everyday.run, "scaling": scaling.run,
            "between": between_curves.run,
            "inspection": inspection.run,
            "solids": solids.run,
            "height_maps": height_maps.run,
            "methods": equal_size.run, "service": script("service_load.py")}


def parse_options():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; default: all")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--quick", action="store_true", help="small sizes, to try the benchmark out")
    mode.add_argument("--write", action="store_true", help=f"put the results into {PAGE.name}")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"no section {unknown.pop()}")
    options.build = Path(BINARY).resolve().parent
    options.plot = (PAGE.parent / "images" if options.write else options.build) / "scaling.png"
    options.links_from = PAGE.parent if options.write else Path.cwd()
    return options


def main():
    options = parse_options()
    for name in options.sections or SECTIONS:
        start = time.monotonic()
        text = SECTIONS[name](options)
        print(f"\n## {name} ({time.monotonic() - start:.0f} s)\n\n{text}", flush=True)
        if options.write:
            replace_section(PAGE, name, text)


if __name__ == "__main__":
    main()
