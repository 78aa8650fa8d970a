"""pyDatalog."""

from importlib.metadata import version
from typing import Any

from pyDatalog import pyDatalog

from serve import Declined, Engine, Json, Row, serve, variable

OPERATORS = {"=": "==", "\\=": "!=", "=<": "<="}


def term(argument: Json) -> str:
    return variable(argument) or ascii(argument)


def atom(it: Json) -> str:
    return f"{it['relation']}({', '.join(map(term, it['arguments']))})"


def premise(literal: Json) -> str:
    if literal["kind"] in ("atom", "not"):
        return f"~{atom(literal)}" if literal["kind"] == "not" else atom(literal)
    left, right = map(term, literal["arguments"])
    operation = f"{left} {OPERATORS.get(literal['operator'], literal['operator'])} {right}"
    return f"({term(literal['result'])} == {operation})" if literal["kind"] == "compute" else f"({operation})"


def clause(it: Json) -> str:
    head, body = it["head"], " & ".join(map(premise, it["body"]))
    if "aggregate" not in it:
        return f"{atom(head)} <= {body}" if body else f"+ {atom(head)}"
    *keys, value = map(term, head["arguments"])
    each = "(" + "".join(f"{name}, " for name in map(variable, it["body"][0]["arguments"]) if name) + ")"
    aggregate = {
        "count": "len_(Row)",
        "sum": f"sum_({value}, for_each={each})",
        "min": f"min_({value}, order_by={value})",
        "max": f"max_({value}, order_by={value})",
    }[it["aggregate"]]
    body += f" & (Row == {each})" * (it["aggregate"] == "count")
    function = f"{head['relation']}_of[{', '.join(keys)}]"
    return f"({function} == {aggregate}) <= {body}\n{atom(head)} <= ({function} == {value})"


def question(request: Json) -> str:
    return f"answer({', '.join(f'A{column}' for column in range(request['arity']))})"


class PyDatalog(Engine):
    greeting = {
        "name": "pydatalog",
        "version": version("pyDatalog"),
        "languages": ["datalog"],
        "features": ["symbols", "quoted-symbols", "propositions", "negation", "equality", "order", "arithmetic",
                     "count", "sum", "min", "max"],
        "integers": [-2**63, 2**63 - 1],
        "tabling": True,
        "ends": True,
    }

    def translate(self, request: Json) -> str:
        if request["options"]:
            raise Declined("pyDatalog has no options")
        return "".join(f"{clause(it)}\n" for it in request["clauses"])

    def run(self, text: str, request: Json) -> Any:
        pyDatalog.clear()
        pyDatalog.load(text)
        return pyDatalog.ask(question(request))

    def rows(self, result: Any, request: Json) -> list[Row]:
        if result is None:
            return []
        return [[]] if result.answers is True else [list(row) for row in result.answers]

    def alone(self, text: str, request: Json) -> tuple[dict[str, str], str]:
        script = f'from pyDatalog import pyDatalog\n\npyDatalog.load(r"""\n{text}""")\n'
        return {"program.py": f'{script}print(pyDatalog.ask("{question(request)}"))\n'}, "python3 program.py"


serve(PyDatalog())
