#!/usr/bin/env python3
"""Fits a curve to a scan and saves it as STEP, with nothing but the standard library.

usage: fit.py http://localhost:8080 wheel.csv 0.03 wheel.step
"""
import json
import os
import sys
import time
import uuid
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import Request, urlopen

TRIES = 8


def call(url: str, body: bytes | None = None) -> bytes:
    """Rides out a short outage. The key makes a repeated submission count once."""
    headers = {"Idempotency-Key": str(uuid.uuid4())}
    if token := os.environ.get("BATTEN_TOKEN"):
        headers["Authorization"] = f"Bearer {token}"
    trouble: Exception | None = None
    for attempt in range(TRIES):
        time.sleep(2 ** attempt - 1)
        try:
            with urlopen(Request(url, body, headers), timeout=120) as answer:
                return bytes(answer.read())
        except HTTPError as refusal:
            if refusal.code not in (429, 502, 503, 504):
                sys.exit(json.load(refusal)["detail"])
            trouble = refusal
        except (OSError, HTTPException) as fault:
            trouble = fault
    sys.exit(f"No answer: {trouble}")


def main(server: str, scan: str, tolerance: str, output: str) -> int:
    options = urlencode({"kind": "curve", "tolerance": tolerance, "wait": 30})
    job = json.loads(call(f"{server}/v1/jobs?{options}", Path(scan).read_bytes()))
    while not job["finished_at"]:
        job = json.loads(call(f"{server}/v1/jobs/{job['id']}?wait=30"))
    if job["state"] != "succeeded":
        sys.exit(job["error"]["detail"] if job["error"] else job["state"])
    Path(output).write_bytes(call(f"{server}/v1/jobs/{job['id']}/model.step"))
    print("largest deviation", job["summary"]["max_deviation"])
    return 0 if job["summary"]["tolerance_met"] else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 5 else __doc__)
