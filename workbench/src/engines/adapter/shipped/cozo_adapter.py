"""Cozo, in memory."""

import json
from importlib.metadata import version
from typing import Any

from cozo_embedded import CozoDbPy

from serve import Declined, Engine, Json, Row, serve, variable

OPTIONS = ["stored", "indexed", "no-magic-sets"]
OPERATORS = {"\\=": "!=", "=<": "<="}
SCRIPT = """from cozo_embedded import CozoDbPy

with open("program.cozo", encoding="utf-8") as program:
    print(CozoDbPy("mem", "", "{}").run_script(program.read(), {}, False)["rows"])
"""


def term(argument: Json) -> str:
    if isinstance(argument, str):
        return "'" + argument.replace("\\", "\\\\").replace("'", "\\'") + "'"
    name = variable(argument)
    return json.dumps(argument) if name is None else name.lower()


def premise(literal: Json, stored: set[str]) -> str:
    arguments = [term(it) for it in literal["arguments"]]
    if literal["kind"] == "not" and set(arguments) == {"_"}:
        raise Declined("a negation must have an argument that is bound")
    if literal["kind"] in ("atom", "not"):
        prefix = "not " * (literal["kind"] == "not") + "*" * (literal["relation"] in stored)
        return f"{prefix}{literal['relation']}[{', '.join(arguments)}]"
    operator = OPERATORS.get(literal["operator"], literal["operator"])
    # Only a variable can stand on the left of a unification.
    if operator == "=" and not variable(literal["arguments"][0]):
        operator = "=="
    operation = f"{arguments[0]} {operator} {arguments[1]}"
    return f"{term(literal['result'])} = {operation}" if literal["kind"] == "compute" else operation


def rule(clause: Json, stored: set[str]) -> str:
    """A head holds distinct variables, so anything else there becomes an equation."""
    head: list[str] = []
    body = [premise(it, stored) for it in clause["body"]]
    for column, argument in enumerate(clause["head"]["arguments"]):
        if variable(argument) and term(argument) not in head:
            head.append(term(argument))
        else:
            head.append(f"h{column}")
            body.append(f"h{column} = {term(argument)}")
    name, keys, conversion = clause["head"]["relation"], ", ".join(head[:-1]), ""
    if clause.get("aggregate") == "sum":
        # A sum is a float.
        conversion = f"\n{name}[{keys}, total] := {name}_sum[{keys}, sum], total = to_int(sum)"
        name += "_sum"
    if "aggregate" in clause:
        head[-1] = f"{clause['aggregate']}({head[-1]})"
    return f"{name}[{', '.join(head)}] := {', '.join(body)}{conversion}"


def columns(arity: int) -> list[str]:
    return [f"c{column}" for column in range(arity)]


class Cozo(Engine):
    greeting = {
        "name": "cozo",
        "version": version("cozo-embedded"),
        "languages": ["datalog"],
        "features": ["symbols", "quoted-symbols", "negation", "wildcards", "equality", "order", "arithmetic",
                     "count", "sum", "min", "max"],
        "integers": [1 - 2**63, 2**63 - 1],
        "tabling": True,
        "ends": True,
        "options": [["stored", "indexed"], ["no-magic-sets"]],
    }

    def translate(self, request: Json) -> str:
        options = request["options"]
        for option in options:
            if option not in OPTIONS:
                raise Declined(f"there is no option `{option}`")
        tables = {it["name"]: it["arity"] for it in request["relations"] if not it["derived"]}
        stored = set(tables) if "stored" in options or "indexed" in options else set()
        scripts, lines = [], []
        for name, arity in tables.items():
            facts = [it["head"]["arguments"] for it in request["clauses"] if it["head"]["relation"] == name]
            rows = ", ".join(f"[{', '.join(map(term, row))}]" for row in facts)
            keys = ", ".join(columns(arity))
            if name not in stored:
                lines.append(f"{name}[{keys}] <- [{rows}]")
                continue
            scripts.append(f"?[{keys}] <- [{rows}]\n:create {name} {{{keys}}}")
            if "indexed" in options and arity > 1:
                scripts.append(f"::index create {name}:backwards {{{', '.join(reversed(columns(arity)))}}}")
        lines += [rule(it, stored) for it in request["clauses"] if it["head"]["relation"] not in tables]
        shown = ", ".join(columns(request["arity"]))
        lines.append(f"?[{shown}] := {'*' * ('answer' in stored)}answer[{shown}]")
        lines += [":disable_magic_rewrite true"] * ("no-magic-sets" in options)
        query = "\n".join(lines)
        return "".join(f"{{\n{it}\n}}\n" for it in [*scripts, query]) if scripts else f"{query}\n"

    def run(self, text: str, request: Json) -> Any:
        database = CozoDbPy("mem", "", "{}")
        try:
            return database.run_script(text, {}, False)
        except Exception as error:
            # The report is a dictionary that quotes the program.
            report = error.args[0]
            raise RuntimeError(report.get("message") if isinstance(report, dict) else report) from None
        finally:
            database.close()

    def rows(self, result: Any, request: Json) -> list[Row]:
        return list(result["rows"])

    def alone(self, text: str, request: Json) -> tuple[dict[str, str], str]:
        return {"program.cozo": text, "run.py": SCRIPT}, "python3 run.py"


serve(Cozo())
