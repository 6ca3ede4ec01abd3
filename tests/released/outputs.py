"""Fetches every output of a job, reduces it to a short record, and compares two such records."""
import csv
import io
import re

import numpy as np

JSON_OUTPUTS = ("", "/points", "/points?limit=7", "/deviations", "/deviations?limit=7", "/samples",
                "/model.json")
DRAWINGS = ("step", "iges", "dxf", "svg")
SHORT_LIST = 12
DECIMAL = re.compile(r"-?\d+\.\d{5,}(?:[Ee][-+]?\d+)?")


def shortened(value):
    """Long lists become their length, a few items and a sum that weighs each number by place."""
    if isinstance(value, dict):
        return {key: shortened(item) for key, item in value.items()}
    if not isinstance(value, list):
        return value
    if len(value) <= SHORT_LIST or isinstance(value[0], dict):
        return [shortened(item) for item in value]
    numbers = np.abs(np.nan_to_num(np.array(value, float))).ravel()
    return {"length": len(value), "items": shortened(value[::len(value) // 3]),
            "sum": float(numbers @ np.linspace(1, 2, numbers.size))}


def table_record(body):
    header, *rows = csv.reader(io.StringIO(body.decode()))
    return {name: shortened([float(row[i] or 0) for row in rows]) for i, name in enumerate(header)}


def drawing_record(body):
    """The long decimals are the geometry. Names, dates and the order of entities are free."""
    return {"decimals": sorted({float(text) for text in DECIMAL.findall(body.decode())})}


def mesh_record(extension, body):
    """Another tessellation is as good, so only the box around it counts."""
    if extension == "stl":
        facets = np.frombuffer(body, "(3,)<f4, (3,3)<f4, <u2", offset=84)
        vertices = facets["f1"].reshape(-1, 3).astype(float)
    else:
        vertices = np.array(re.findall(r"^v (\S+) (\S+) (\S+)", body.decode(), re.M), float)
    return {"box": [vertices.min(0).tolist(), vertices.max(0).tolist()]}


def record(client, job_id):
    """By the end of its path, each output that the job has."""
    found = {}
    files = [f"/model.{extension}" for extension in (*DRAWINGS, "stl", "obj")]
    for name in (*JSON_OUTPUTS, "/deviations.csv", *files, f"/compare/{job_id}"):
        reply = client.call("GET", f"/v1/jobs/{job_id}{name}")
        extension = name.partition(".")[2]
        if reply.status == 200:
            found[name] = {
                "type": reply.headers["Content-Type"], "file": reply.headers["Content-Disposition"],
                "content": table_record(reply.body) if extension == "csv"
                else drawing_record(reply.body) if extension in DRAWINGS
                else mesh_record(extension, reply.body) if extension in ("stl", "obj")
                else shortened(reply.json())}
    return found


def differences(old, new, place=""):
    """The places at which `new` has lost or changed something of `old`. It may have more."""
    if place.endswith("/decimals"):
        return [place] * (not all(np.isclose(new, number, 1e-9, 1e-9).any() for number in old))
    if place.endswith("/box"):
        return [place] * (not np.allclose(old, new, 0, 0.01 * np.ptp(old, axis=0).max()))
    if isinstance(old, dict) and isinstance(new, dict):
        return [found for key in old for found in (
            differences(old[key], new[key], f"{place}/{key}") if key in new
            else [f"{place}/{key}"])]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [found for i, pair in enumerate(zip(old, new))
                for found in differences(*pair, f"{place}/{i}")]
    if isinstance(old, float) and isinstance(new, (int, float)):
        return [place] * (not np.isclose(old, new, 1e-7, 1e-9))
    return [place] * (old != new)
