"""The adapter's side of protocol 2, for engines that Python can call."""

import json
import os
import signal
import sys
import traceback
from abc import ABC, abstractmethod
from typing import Any

Json = Any
Row = list[int | str]


class Declined(Exception):
    """The program is outside what the engine takes."""


class Late(BaseException):
    """The run has had its time. Saying so costs less than being killed and started again."""


def interrupt(*_: object) -> None:
    raise Late


class Engine(ABC):
    """Only `run` calls the engine, so an exception anywhere else is the adapter's own mistake."""

    greeting: dict[str, Json]

    @abstractmethod
    def translate(self, request: Json) -> str:
        """The program in the engine's own syntax."""

    @abstractmethod
    def run(self, text: str, request: Json) -> Any:
        """Whatever the engine gives."""

    @abstractmethod
    def rows(self, result: Any, request: Json) -> list[Row]:
        """The tuples in that."""

    @abstractmethod
    def alone(self, text: str, request: Json) -> tuple[dict[str, str], str]:
        """Files, and a command that runs them without this adapter."""


def variable(argument: Json) -> str | None:
    return str(argument["variable"]) if isinstance(argument, dict) else None


def reply(engine: Engine, request: Json) -> Json:
    text = engine.translate(request)
    if request["ask"] == "write":
        files, command = engine.alone(text, request)
        return {"files": files, "command": command}
    try:
        try:
            signal.setitimer(signal.ITIMER_PROF, min(request["seconds"], 1e6))
            result = engine.run(text, request)
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
    except Late:
        return {"late": True}
    # A panic in a native module is no `Exception`.
    except BaseException as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        is_deep = isinstance(error, RecursionError)
        where = "" if is_deep or place.name == "run" else f" in {os.path.basename(place.filename)}, {place.name}"
        return {"error": f"{type(error).__name__}{where}: {error}"}
    return {"tuples": engine.rows(result, request)}


def serve(engine: Engine) -> None:
    # What the engine prints goes to standard error.
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    signal.signal(signal.SIGPROF, interrupt)
    print(json.dumps({"protocol": 2, "reproduces": True, **engine.greeting}), file=replies, flush=True)
    for line in sys.stdin.buffer:
        try:
            message = reply(engine, json.loads(line))
        except Declined as reason:
            message = {"declined": str(reason)}
        except Exception:
            message = {"mistake": traceback.format_exc()}
        print(json.dumps(message), file=replies, flush=True)
