"""ProbLog, on programs in which every probability is 0 or 1."""

import re
import shlex
import sys
from typing import Any

from problog import get_evaluatable
from problog.engine import DefaultEngine
from problog.program import PrologString
from problog.version import version

from serve import Declined, Engine, Json, Row, serve

# Facts that are written with a probability go through knowledge compilation, which is slow.
MOST_LABELLED_FACTS = 12


class ProbLog(Engine):
    greeting = {
        "name": "problog",
        "version": version,
        "languages": ["datalog"],
        "features": ["symbols", "propositions", "negation", "wildcards", "equality", "order", "arithmetic"],
        "integers": [-2**63, 2**63 - 1],
        "tabling": True,
        "ends": True,
        "options": [["--unbuffered"], ["labelled-facts"]],
        "tree": False,
    }

    def translate(self, request: Json) -> str:
        for option in request["options"]:
            if option not in ("--unbuffered", "labelled-facts"):
                raise Declined(f"there is no option `{option}`")
        lines = request["text"].splitlines()
        if "labelled-facts" in request["options"] and sum(":-" not in it for it in lines) <= MOST_LABELLED_FACTS:
            lines = [line if ":-" in line else f"1.0::{line}" for line in lines]
        arguments = ",".join("_" * request["arity"])
        return "\n".join([*lines, f"query(answer({arguments})).\n".replace("()", "")])

    def run(self, text: str, request: Json) -> Any:
        engine = DefaultEngine(unbuffered="--unbuffered" in request["options"])
        ground = engine.ground_all(engine.prepare(PrologString(text)))
        return get_evaluatable().create_from(ground).evaluate()

    def rows(self, result: Any, request: Json) -> list[Row]:
        held = [[str(it) for it in atom.args] for atom, probability in result.items() if probability > 0.5]
        return [[int(it) if re.fullmatch(r"-?\d+", it) else it for it in row] for row in held]

    def alone(self, text: str, request: Json) -> tuple[dict[str, str], str]:
        flags = [it for it in request["options"] if it.startswith("--")]
        return {"program.pl": text}, shlex.join(["python3", "-m", "problog", "program.pl", *flags])


# As ProbLog's own command does.
sys.setrecursionlimit(10000)
serve(ProbLog())
