"""Holds openapi.yaml and the docs to the table of options, and runs the spec's examples."""
import re

import pytest

import contract
import shapes
from described import KINDS, METHODS, OPTIONS, PAIRS, applies
from harness import ROOT, Daemon, table

CLOUD = shapes.hills(shapes.grid(6, 6))


@pytest.fixture(scope="module")
def d():
    with Daemon("--workers", "0") as idle:
        idle.store_nominal("loop", table(shapes.loop(40)))
        yield idle


def request(kind, method):
    if kind == "surface":
        return {"kind": kind, "method": method, "points": CLOUD, "grid": [6, 6], "basis": "bspline"}
    if kind == "inspection":
        return {"kind": kind, "method": method, "points": shapes.loop(40), "nominal": "loop"}
    in_space = kind in ("height_map", "solid", "plane", "sphere", "cylinder", "cone", "torus")
    return {"kind": kind, "method": method, "points": CLOUD if in_space else shapes.loop(40)}


def complaint(d, body, name):
    """What a preview says against an option, or "" if it has nothing against it."""
    with d.open("POST", "/v1/preview", body) as response:
        text = response.read().decode()
    return text if f'"field":"{name}"' in text else ""


def test_the_spec_and_the_table_name_the_same_options():
    source = (ROOT / "api/options/option_table.c").read_text()
    names = re.findall(r'\{ROW\("(\w+)"', source)
    names += ["search." + name for name in re.findall(r"\{SEARCH\((\w+)", source)]
    assert sorted(names) == sorted([*OPTIONS, "wait"])
    parameters = map(contract.resolve, contract.spec()["paths"]["/v1/jobs"]["post"]["parameters"])
    in_query = [parameter["name"] for parameter in parameters if parameter["in"] == "query"]
    assert sorted(in_query) == sorted([*names, "weights", "source", "priority", "metadata"])


def test_no_option_has_a_default_that_generated_clients_would_take_for_required():
    assert [name for name, schema in OPTIONS.items() if "default" in schema] == [], "use x-default"


def test_the_docs_describe_every_option():
    rows = re.findall(r"^\| (`[^|]*)\|", (ROOT / "docs/options.md").read_text(), re.M)
    assert set(OPTIONS) <= set(re.findall(r"`([\w.]+)`", " ".join(rows)))


def test_the_docs_list_every_warning_code():
    sources = [path for layer in ("core", "api", "server") for path in (ROOT / layer).rglob("*.c")]
    codes = {code for path in sources
             for code in re.findall(r'warnings_add\([^,]+,\s*"(\w+)"', path.read_text())}
    pages = [(ROOT / "docs" / name).read_text() for name in ("api.md", "input-formats.md")]
    listed = re.findall(r"^\| `(\w+)` \|", "".join(pages), re.M)
    assert "time_limit" in codes and codes - set(listed) == set()


def test_only_the_described_methods_fit_each_kind(d):
    fitting = [(kind, method) for kind in KINDS for method in METHODS
               if not complaint(d, request(kind, method), "method")]
    assert sorted(fitting) == sorted(PAIRS)


@pytest.mark.parametrize("kind, method", PAIRS)
def test_an_option_is_refused_just_where_the_spec_says(d, kind, method):
    base = {**request(kind, method), "points": [[0, 0]]}
    for name, schema in OPTIONS.items():
        if "x-kinds" in schema or "x-methods" in schema:
            said = complaint(d, {**base, name: {}}, name)
            assert ("must be" if applies(schema, kind, method) else "would ignore") in said, name


@pytest.mark.parametrize("kind, method", PAIRS)
def test_the_echo_has_the_defaults_and_can_be_sent_again(d, kind, method):
    body = request(kind, method)
    echo = d.submit(body)["options"]
    flat = {**echo, **{"search." + name: value for name, value in echo.get("search", {}).items()}}
    for name, schema in OPTIONS.items():
        if not applies(schema, kind, method):
            assert name not in flat
        elif "x-default" in schema and name not in body:
            assert flat[name] in (schema["x-default"], [schema["x-default"]] * 2), name
    assert d.submit({**echo, "points": body["points"]})["options"] == echo


@pytest.mark.parametrize("name", [name for name, schema in OPTIONS.items()
                                  if "enum" in schema or "maximum" in schema])
def test_values_are_taken_just_as_the_spec_says(d, name):
    schema = OPTIONS[name]
    base = request(*next(pair for pair in PAIRS if applies(schema, *pair)))

    def is_out_of_range(value):
        return f"`{name}` must be " in complaint(d, {**base, name: value}, name)

    if "enum" in schema:
        said = complaint(d, {**base, name: "?"}, name)
        assert re.split(", | or ", re.search("must be (.*);", said)[1]) == schema["enum"]
        return
    for word, sign in (("minimum", -1), ("maximum", 1)):
        inclusive = word in schema
        bound = schema[word if inclusive else "exclusive" + word.title()]
        step = sign * (1 if "integer" in schema["type"] else 1e-9 * max(1, abs(bound)))
        inside, outside = (bound, bound + step) if inclusive else (bound - step, bound)
        assert is_out_of_range(outside) and not is_out_of_range(inside), word


def test_the_example_requests_succeed(daemon):
    body = contract.spec()["components"]["requestBodies"]["Scan"]
    for example in body["content"]["application/json"]["examples"].values():
        assert daemon.upload(example["value"])["result"]["metrics"].get("tolerance_met", True)
