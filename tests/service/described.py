"""The options, kinds and methods as openapi.yaml describes them."""
import contract

SCHEMAS = contract.spec()["components"]["schemas"]
OPTIONS = {name: schema for name, schema in SCHEMAS["Options"]["properties"].items()
           if name != "search"}
OPTIONS |= {"search." + name: schema
            for name, schema in SCHEMAS["SearchOptions"]["properties"].items()}
KINDS = [kind for kind in OPTIONS["kind"]["enum"] if kind != "auto"]
METHODS = OPTIONS["method"]["enum"]
PAIRS = [(kind, "auto") for kind in KINDS] + [("path", "annealing"), ("path", "amosa")] + [
    (kind, method) for kind in ("function", "curve", "surface", "part")
    for method in ("fixed", "firefly", "cuckoo", "improved_cuckoo")]


def applies(schema, kind, method):
    return kind in schema.get("x-kinds", KINDS) and method in schema.get("x-methods", METHODS)
