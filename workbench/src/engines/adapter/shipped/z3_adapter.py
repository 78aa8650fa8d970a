"""Z3's fixed point engines, with every constant as a bit vector."""

import itertools
import re
from typing import Any

import z3

from serve import Declined, Engine, Json, Row, serve, variable

OPERATORS = {"=": "=", "\\=": "distinct", "<": "bvult", "=<": "bvule", ">": "bvugt", ">=": "bvuge"}
# Spacer says only whether a goal holds, so it is asked about each tuple.
MOST_QUESTIONS = 32


class Coding:
    """An integer stands for itself, and the symbols come after the greatest."""

    def __init__(self, request: Json) -> None:
        parts = [part for clause in request["clauses"] for part in [clause["head"], *clause["body"]]]
        arguments = [it for part in parts for it in part["arguments"]]
        self.variables = sorted({name for name in map(variable, arguments) if name})
        self.symbols = sorted({it for it in arguments if isinstance(it, str)})
        self.first = max((it for it in arguments if isinstance(it, int)), default=-1) + 1
        self.width = max(1, (self.first + len(self.symbols) - 1).bit_length())
        self.questions = self.tuples_to_ask(request)

    def tuples_to_ask(self, request: Json) -> list[tuple[int, ...]]:
        """None, unless Spacer was asked for and takes the program."""
        is_wanted = "engine=spacer" in request["options"] and "negation" not in request["features"]
        if not is_wanted or 2 ** (self.width * request["arity"]) > MOST_QUESTIONS:
            return []
        return list(itertools.product(range(2 ** self.width), repeat=request["arity"]))

    def term(self, argument: Json) -> str:
        code = self.first + self.symbols.index(argument) if isinstance(argument, str) else argument
        return variable(code) or f"#b{code:0{self.width}b}"

    def formula(self, it: Json) -> str:
        name = it.get("relation") or OPERATORS[it["operator"]]
        text = f"({name} {' '.join(map(self.term, it['arguments']))})" if it["arguments"] else name
        return f"(not {text})" if it.get("kind") == "not" else text

    def value(self, code: int) -> int | str:
        return self.symbols[code - self.first] if 0 <= code - self.first < len(self.symbols) else code


def solutions(formula: str, arity: int, width: int) -> list[tuple[int, ...]]:
    """The tuples of a relation that Z3 has printed as a formula. Most often that just lists them."""
    equations = re.findall(r"\(= \(:var (\d+)\) #([xb]\w+)\)", formula)
    rows = [equations[start:start + arity] for start in range(0, len(equations), arity)]
    is_list = all([int(column) for column, _ in row] == list(range(arity)) for row in rows)
    words = re.findall(r"[^\s()]+", re.sub(r"\(= \(:var \d+\) #\w+\)", "", formula))
    if rows and is_list and words == ["or"] * (len(rows) > 1) + ["and"] * (arity > 1) * len(rows):
        return [tuple(int(f"0{code}", 0) for _, code in row) for row in rows]
    columns = [z3.BitVec(f"c{column}", width) for column in range(arity)]
    solver, found = z3.SimpleSolver(), []
    named = re.sub(r"\(:var (\d+)\)", r"c\1", formula)
    solver.add(z3.parse_smt2_string(f"(assert {named})", decls={str(it): it for it in columns}))
    while solver.check() == z3.sat:
        found.append(tuple(solver.model().eval(it, True).as_long() for it in columns))
        solver.add(z3.Or([column != value for column, value in zip(columns, found[-1])]))
    return found


class Z3(Engine):
    greeting = {
        "name": "z3",
        "version": z3.get_version_string(),
        "languages": ["datalog"],
        "features": ["symbols", "propositions", "negation", "equality", "order"],
        "integers": [0, 1023],
        "tabling": True,
        "ends": True,
        "options": [
            ["engine=spacer"],
            ["datalog.default_table=hashtable", "datalog.default_relation=doc"],
            ["datalog.magic_sets_for_queries=true"],
            ["datalog.all_or_nothing_deltas=true"],
            ["datalog.similarity_compressor=false", "datalog.similarity_compressor_threshold=2"],
            ["xform.coi=false", "xform.slice=false", "xform.subsumption_checker=false"],
            ["xform.inline_eager=false", "xform.inline_linear=false", "xform.inline_linear_branch=true"],
            ["xform.coalesce_rules=true", "xform.unfold_rules=1"],
        ],
    }

    def translate(self, request: Json) -> str:
        coding = Coding(request)
        if not all(re.fullmatch(r"[\w.]+=[\w.-]+", it) for it in request["options"]):
            raise Declined("an option is NAME=VALUE, for Z3's parameter fp.NAME")
        options = dict(it.split("=") for it in request["options"])
        # That kind of relation says that it has no order.
        if "order" in request["features"]:
            options.pop("datalog.default_relation", None)
        if not coding.questions and options.get("engine", "spacer") == "spacer":
            options["engine"] = "datalog"
        lines = [f"(set-option :fp.{name} {value})" for name, value in options.items()]
        lines.append(f"(define-sort V () (_ BitVec {coding.width}))")
        lines += [f"; {coding.term(it)} is {ascii(it)}" for it in coding.symbols]
        lines += [f"(declare-rel {it['name']} ({' '.join('V' * it['arity'])}))" for it in request["relations"]]
        lines += [f"(declare-var {name} V)" for name in coding.variables]
        for clause in request["clauses"]:
            head, body = coding.formula(clause["head"]), [coding.formula(it) for it in clause["body"]]
            premises = body[0] if len(body) == 1 else f"(and {' '.join(body)})"
            lines.append(f"(rule (=> {premises} {head}))" if body else f"(rule {head})")
        for number, row in enumerate(coding.questions):
            atom = coding.formula({"relation": "answer", "arguments": row})
            lines.append(f"(declare-rel q{number} ()) (rule (=> {atom} q{number}))")
        lines += [f"(query q{number})" for number in range(len(coding.questions))]
        lines += ["(query answer :print-answer true)"] * (not coding.questions)
        return "\n".join(lines) + "\n"

    def run(self, text: str, request: Json) -> Any:
        z3.reset_params()
        context = z3.Context()
        output = z3.Z3_eval_smtlib2_string(context.ref(), text)
        if "(error" in output:
            raise RuntimeError(output[output.index("(error"):])
        return output

    def rows(self, result: Any, request: Json) -> list[Row]:
        coding = Coding(request)
        verdict, _, formula = result.partition("\n")
        if "unknown" in result:
            raise Declined("it answered `unknown`")
        if coding.questions:
            codes = [row for row, said in zip(coding.questions, result.split(), strict=True) if said == "sat"]
        elif verdict == "unsat" or request["arity"] == 0:
            codes = [()] * (verdict == "sat")
        else:
            codes = solutions(formula, request["arity"], coding.width)
        return [[coding.value(code) for code in row] for row in codes]

    def alone(self, text: str, request: Json) -> tuple[dict[str, str], str]:
        return {"program.smt2": text}, "z3 program.smt2"


serve(Z3())
