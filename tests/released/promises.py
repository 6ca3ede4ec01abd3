"""Reduces a specification and the help text to the promises that they make to a client.

A promise is a place, such as "POST /v1/jobs ?degree:integer", with its rules. References,
alternatives and `allOf` are resolved, so the specification may be rearranged freely.
"""
import math
import re

# Schemas that stand in many places are listed once, under their own name.
SHARED = {"Options": "in", "Job": "out", "Model": "out", "Problem": "out", "Progress": "out"}
VERBS = ("get", "put", "post", "delete")
LOWER = ("minimum", "exclusiveMinimum", "minItems", "minLength")
UPPER = ("maximum", "exclusiveMaximum", "maxItems", "maxLength")
CHOICES = ("enum", "x-kinds", "x-methods")


class Promises:
    def __init__(self, spec):
        self.spec = spec
        self.places = {}
        for name, side in SHARED.items():
            self.add_schema(f"{side} {name}", spec["components"]["schemas"][name])
        for path, item in spec["paths"].items():
            for verb in filter(item.get, VERBS):
                self.add_operation(f"{verb.upper()} {path}", item[verb], item.get("parameters", []))

    def resolve(self, node):
        while "$ref" in node:
            keys, node = node["$ref"].split("/")[1:], self.spec
            for key in keys:
                node = node[key]
        return node

    def add_operation(self, route, operation, inherited):
        parameters = [self.resolve(p) for p in inherited + operation.get("parameters", [])]
        self.places[f"in {route}"] = {
            "required": sorted(p["name"] for p in parameters if p.get("required"))}
        for parameter in parameters:
            self.add_schema(f"in {route} {parameter['in']} {parameter['name']}",
                            parameter["schema"])
        self.add_content(f"in {route}", self.resolve(operation.get("requestBody", {})))
        for status, response in operation["responses"].items():
            if status < "400":
                response = self.resolve(response)
                self.places[f"out {route} {status}"] = {"required": sorted(
                    name for name, header in response.get("headers", {}).items()
                    if self.resolve(header).get("required"))}
                self.add_content(f"out {route} {status}", response)

    def add_content(self, place, holder):
        for media_type, content in holder.get("content", {}).items():
            self.places[f"{place} {media_type}"] = {}
            self.add_schema(f"{place} {media_type}", content.get("schema", {}))

    def add_schema(self, place, schema, within=()):
        reference = schema.get("$ref")
        name = (reference or "").removeprefix("#/components/schemas/")
        if name in SHARED:
            self.places[f"{place}={name}"] = {}
        elif reference and reference not in within:
            self.add_schema(place, self.resolve(schema), (*within, reference))
        elif not reference:
            for part in (*schema.get("oneOf", ()), *schema.get("anyOf", ()),
                         *schema.get("allOf", ())):
                self.add_schema(place, part, within)
            self.add_types(place, schema, within)

    def add_types(self, place, schema, within):
        if "const" in schema:
            schema = {"type": "string", "enum": [schema["const"]]}
        members = schema.get("properties", {})
        if "const" in members.get("type", {}):
            place += f"({members['type']['const']})"
        types = schema.get("type", [])
        for name in [types] if isinstance(types, str) else types:
            self.add_rules(f"{place}:{name}", rules_of(schema))
        for name, member in members.items():
            self.add_schema(f"{place}.{name}", member, within)
        if "items" in schema:
            self.add_schema(f"{place}[]", schema["items"], within)

    def add_rules(self, place, rules):
        """Of two alternatives at one place, a client can rely only on what both say."""
        other = self.places.get(place, rules)
        self.places[place] = {key: loosest(key, rules[key], other[key])
                              for key in rules if key in other}


def rules_of(schema):
    rules = {key: schema[key] for key in (*LOWER, *UPPER, *CHOICES, "required") if key in schema}
    default = schema.get("default", schema.get("x-default"))
    return rules if default is None else {**rules, "default": default}


def loosest(key, a, b):
    if key in CHOICES:
        return a + [choice for choice in b if choice not in a]
    if key == "required":
        return [name for name in a if name in b]
    return min(a, b) if key in LOWER else max(a, b) if key in UPPER else a


def narrowed(old, new):
    """The rules by which `new` refuses a request that `old` took, or reads it otherwise."""
    return ([key for key in LOWER if new.get(key, -math.inf) > old.get(key, -math.inf)]
            + [key for key in UPPER if new.get(key, math.inf) < old.get(key, math.inf)]
            + [key for key in CHOICES if key in new
               and (not set(old[key]) <= set(new[key]) if key in old else key == "enum")]
            + ["required"] * (not set(new.get("required", ())) <= set(old.get("required", ())))
            + ["default"] * (new.get("default", old.get("default")) != old.get("default")
                             and "default" in old))


def weakened(old, new):
    """The rules by which a reply of `new` may lack something that one of `old` had."""
    lost_values = "enum" in new and not set(old.get("enum", ())) <= set(new["enum"])
    lost_members = not set(old.get("required", ())) <= set(new.get("required", ()))
    return ["enum"] * lost_values + ["required"] * lost_members


def broken(record, places):
    """A line for each promise of the record that `places` does not keep."""
    faults = [f"{place} is gone" for place in record if place not in places]
    for place in record.keys() & places.keys():
        compare = narrowed if place.startswith("in ") else weakened
        faults += [f"{place}: {rule}" for rule in compare(record[place], places[place])]
    return sorted(faults)


def flags_of(usage):
    """Each flag of --help, and whether it takes a value."""
    return {name: bool(value) for name, value in re.findall(r"^  (--[a-z-]+) (\S*)", usage, re.M)}
