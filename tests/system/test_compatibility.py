"""The first promise: today's openapi.yaml drops and narrows nothing that a released one had."""

import copy

import pytest
import yaml

from tests.system.harness import ROOT

CURRENT = yaml.safe_load((ROOT / "openapi.yaml").read_text())
RELEASED = sorted((ROOT / "tests/fixtures").glob("openapi-release-*.yaml"))
METHODS = {"get", "post", "put", "delete"}
UPPER_BOUNDS = ["maximum", "maxLength", "maxItems"]
LOWER_BOUNDS = ["minimum", "minLength", "minItems"]
WIDER = {("int64", "int32"), ("double", "float")}
HARMLESS = {
    # The checker now detects the radix, and still takes it for 10 unless the digits show another.
    "post /pi/check radix has another default",
    # It is absent only with `start`, which those releases refuse.
    "get /pi/stats 200.sha256 may be absent",
}


class Comparison:
    """Lists what a client that was written against `old` would miss in `new`."""

    def __init__(self, old, new):
        self.old, self.new = old, new

    def breaks(self):
        for path, item in self.old["paths"].items():
            for method in METHODS & set(item):
                operation = self.new["paths"].get(path, {}).get(method)
                faults = self.operation(item[method], operation) if operation else ["is gone"]
                yield from (f"{method} {path} {fault}" for fault in faults)

    def operation(self, old, new):
        if old["operationId"] != new["operationId"]:
            yield "has another name"
        if new.get("security") and new["security"] != old.get("security"):
            yield "needs other credentials"
        yield from self.parameters(*({it["name"]: it for it in side.get("parameters", [])} for side in (old, new)))
        if "requestBody" in old:
            yield from self.content("body", old["requestBody"], new.get("requestBody", {}), is_input=True)
        elif new.get("requestBody", {}).get("required"):
            yield "needs a body"
        for status, response in old["responses"].items():
            if status not in new["responses"]:
                yield f"{status} is gone"
            else:
                yield from self.content(status, response, new["responses"][status], is_input=False)

    def parameters(self, old, new):
        yield from (f"{name} is gone" for name in old if name not in new)
        for name, parameter in new.items():
            if parameter.get("required") and not old.get(name, {}).get("required"):
                yield f"{name} is now required"
            if name in old:
                yield from self.schema(name, old[name]["schema"], parameter["schema"], is_input=True)

    def content(self, place, old, new, is_input):
        offered = resolved(self.new, new).get("content", {})
        for media, entry in resolved(self.old, old).get("content", {}).items():
            if media not in offered:
                yield f"{place} {media} is gone"
            else:
                yield from self.schema(place, entry.get("schema", {}), offered[media].get("schema", {}), is_input)

    def schema(self, place, old, new, is_input):
        """An input must admit all that it did, and an output nothing that it did not."""
        olds, news = alternatives(self.old, old), alternatives(self.new, new)
        if is_input:
            choices = [[list(self.shape(place, one, other, is_input)) for other in news] for one in olds]
        else:
            choices = [[list(self.shape(place, other, one, is_input)) for other in olds] for one in news]
        for faults in choices:
            yield from min(faults, key=len)

    def shape(self, place, old, new, is_input):
        narrow, wide = (old, new) if is_input else (new, old)
        if not admits(wide, narrow):
            yield f"{place} has another type or range"
        if is_input and "default" in old and new.get("default") != old["default"]:
            yield f"{place} has another default"
        for name in set(wide.get("required", [])) - set(narrow.get("required", [])):
            yield f"{place}.{name} {'is now required' if is_input else 'may be absent'}"
        for name, field in old.get("properties", {}).items():
            if name not in new.get("properties", {}):
                yield f"{place}.{name} is gone"
            else:
                yield from self.schema(f"{place}.{name}", field, new["properties"][name], is_input)
        for inner in ["items", "additionalProperties"]:
            if isinstance(old.get(inner), dict):
                yield from self.schema(f"{place}[]", old[inner], new.get(inner) or {}, is_input)


def resolved(document, node):
    while "$ref" in node:
        _, _, kind, name = node["$ref"].split("/")
        node = document["components"][kind][name]
    return node


def alternatives(document, schema):
    """Schemas of one type each, with their references and `allOf` worked in."""
    schema = resolved(document, schema)
    if "oneOf" in schema:
        return [one for choice in schema["oneOf"] for one in alternatives(document, choice)]
    if "allOf" in schema:
        parts = [alternatives(document, part)[0] for part in schema["allOf"]]
        properties = {name: field for part in parts for name, field in part.get("properties", {}).items()}
        required = [name for part in parts for name in part.get("required", [])]
        return [{"type": "object", "properties": properties, "required": required}]
    types = schema.get("type")
    return [schema | {"type": one} for one in types] if isinstance(types, list) else [schema]


def admits(wide, narrow):
    infinity = float("inf")
    return (
        wide.get("type") in (None, narrow.get("type"))
        and ("enum" not in wide or set(narrow.get("enum", [None])) <= set(wide["enum"]))
        and all(wide.get(bound, infinity) >= narrow.get(bound, infinity) for bound in UPPER_BOUNDS)
        and all(wide.get(bound, -infinity) <= narrow.get(bound, -infinity) for bound in LOWER_BOUNDS)
        and (wide.get("format") in (None, narrow.get("format")) or (wide["format"], narrow.get("format")) in WIDER)
        and wide.get("pattern") in (None, narrow.get("pattern"))
    )


def test_nothing_in_any_release_is_dropped_or_narrowed():
    assert RELEASED
    for file in RELEASED:
        assert set(Comparison(yaml.safe_load(file.read_text()), CURRENT).breaks()) <= HARMLESS, file.name


def pi(document):
    return document["paths"]["/pi"]["get"]


def digits(document):
    return document["components"]["schemas"]["Digits"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda it: it["paths"].pop("/status"), "/status is gone"),
        (lambda it: it["paths"]["/jobs"].pop("post"), "post /jobs is gone"),
        (lambda it: pi(it)["parameters"].pop(0), "digits is gone"),
        (lambda it: pi(it)["parameters"][0].update(required=True), "digits is now required"),
        (lambda it: pi(it)["parameters"][0]["schema"].update(maximum=10), "digits has another type or range"),
        (lambda it: pi(it)["parameters"][0]["schema"].update(default=7), "digits has another default"),
        (lambda it: pi(it)["parameters"][0]["schema"].pop("default"), "digits has another default"),
        (lambda it: pi(it)["parameters"][0]["schema"].update(format="int32"), "digits has another type or range"),
        (lambda it: pi(it)["responses"]["200"]["content"].pop("text/plain"), "text/plain is gone"),
        (lambda it: pi(it).update(security=[{"admin": []}]), "needs other credentials"),
        (lambda it: digits(it)["properties"].pop("value"), "value is gone"),
        (lambda it: digits(it)["required"].remove("value"), "value may be absent"),
        (lambda it: digits(it)["properties"]["value"].update(type=["string", "null"]), "value has another type"),
        (lambda it: it["components"]["schemas"]["Order"]["required"].append("radix"), "radix is now required"),
    ],
)
def test_each_kind_of_break_is_noticed(change, words):
    changed = copy.deepcopy(CURRENT)
    change(changed)
    assert any(words in fault for fault in Comparison(CURRENT, changed).breaks())
