"""Holds the daemon's replies to openapi.yaml."""
import functools
import json
import re
from pathlib import Path

import jsonschema
import yaml

SPEC_PATH = Path(__file__).resolve().parents[2] / "openapi.yaml"
SAMPLED_ITEMS = 8
STANDARD = jsonschema.Draft202012Validator


@functools.cache
def spec():
    return yaml.load(SPEC_PATH.read_text(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def resolve(node):
    """Follows a reference within the spec, if the node is one."""
    while "$ref" in node:
        keys, node = node["$ref"].split("/")[1:], spec()
        for key in keys:
            node = node[key]
    return node


def thinned(value):
    """Long arrays cut to their two ends: the validator takes seconds on a million numbers."""
    if isinstance(value, dict):
        return {key: thinned(item) for key, item in value.items()}
    if isinstance(value, list):
        half = SAMPLED_ITEMS // 2
        kept = value if len(value) <= SAMPLED_ITEMS else value[:half] + value[-half:]
        return [thinned(item) for item in kept]
    return value


def check_listed_members(validator, listed, value, schema):
    """Stricter than the spec, which lets clients meet later versions: each member is described."""
    yield from STANDARD.VALIDATORS["properties"](validator, listed, value, schema)
    for name in value if isinstance(value, dict) else ():
        if name not in listed:
            yield jsonschema.ValidationError(f"the member {name!r} is not described")


def check_one_of(validator, choices, value, schema):
    """Goes straight to the choice that a discriminator names, for speed and a clear message."""
    rule = schema.get("discriminator")
    if rule and isinstance(value, dict) and value.get(rule["propertyName"]) in rule["mapping"]:
        return validator.descend(value, {"$ref": rule["mapping"][value[rule["propertyName"]]]})
    return STANDARD.VALIDATORS["oneOf"](validator, choices, value, schema)


Validator = jsonschema.validators.extend(
    STANDARD, {"properties": check_listed_members, "oneOf": check_one_of})


def check_value(schema, value):
    validator = Validator({"components": spec()["components"], **schema})
    fault = jsonschema.exceptions.best_match(validator.iter_errors(thinned(value)))
    assert fault is None, f"against openapi.yaml, at {fault.json_path}: {fault.message[:500]}"


def check_schema(name, value):
    check_value({"$ref": f"#/components/schemas/{name}"}, value)


def find_operation(method, path):
    for template, item in spec()["paths"].items():
        pattern = re.sub(r"\\{\w+\\}", "[^/]+", re.escape(template))
        if re.fullmatch(pattern, path.partition("?")[0]):
            return item.get(method.lower())
    return None


def check_reply(method, path, reply):
    media_type = reply.headers.get("Content-Type", "").partition(";")[0].strip()
    operation = find_operation(method, path)
    if operation is None:
        if reply.status >= 400 and reply.body:
            assert media_type == "application/problem+json"
            check_schema("Problem", json.loads(reply.body))
        elif method not in ("HEAD", "OPTIONS"):
            assert not path.startswith("/v1/"), f"openapi.yaml lacks {method} {path}"
        return
    response = operation["responses"].get(str(reply.status))
    assert response, f"openapi.yaml lacks {reply.status} for {method} {path}: {reply.body[:200]}"
    response = resolve(response)
    for name, header in response.get("headers", {}).items():
        assert name in reply.headers or not resolve(header).get("required"), f"no {name} header"
    if "content" not in response:
        assert not reply.body
        return
    assert media_type in response["content"], f"openapi.yaml lacks {media_type} for {path}"
    if media_type in ("application/json", "application/problem+json"):
        check_value(response["content"][media_type]["schema"], json.loads(reply.body))
