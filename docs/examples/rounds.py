"""An adapter for protocol 2, with an engine in it that stops after as many rounds as it is told."""
import json
import sys
from typing import Any


def solutions(body: list[Any], facts: dict[str, set[Any]], bound: dict[str, int]) -> Any:
    if not body:
        yield bound
    for row in facts.get(body[0]["relation"], ()) if body else ():
        new = dict(bound)
        pairs = zip(body[0]["arguments"], row)
        if all(value == (new.setdefault(it["variable"], value) if isinstance(it, dict) else it) for it, value in pairs):
            yield from solutions(body[1:], facts, new)


print(json.dumps({"protocol": 2, "name": "rounds", "languages": ["datalog"], "tabling": True}), flush=True)
for request in map(json.loads, sys.stdin):
    facts: dict[str, set[Any]] = {it["name"]: set() for it in request["relations"]}
    for stratum in request["strata"]:
        for _ in range(int(sys.argv[1])):
            found = {(it["head"]["relation"], tuple(bound[x["variable"]] if isinstance(x, dict) else x
                                                    for x in it["head"]["arguments"]))
                     for it in request["clauses"] if it["head"]["relation"] in stratum
                     for bound in solutions(it["body"], facts, {})}
            if all(row in facts[name] for name, row in found):
                break
            for name, row in found:
                facts[name].add(row)
    print(json.dumps({"tuples": list(facts["answer"])}), flush=True)
