"""A heuristic that is a program: `exec:COMMAND`."""

import dataclasses
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TypeGuard, cast

from netdesign.files.containers.text import decode, read_bytes
from netdesign.files.plain_arrays import design_text, read_answer, write_arrays
from netdesign.files.solution import load_result
from netdesign.problem.design import Design
from netdesign.problem.errors import InputError
from netdesign.problem.instance import Instance
from netdesign.problem.messages import printable, suggestion
from netdesign.problem.registry import PROGRAM
from validation.checks.crashes import OVERRAN, MethodError
from validation.checks.heuristics import HeuristicResult, read_claims
from validation.jobs.records import file_digest

_PLACEHOLDERS = ("instance", "solution", "start", "seed", "time_limit")
_PLACEHOLDER = re.compile(r"\{(\w+)\}")
#: A program is stopped once it passes the time limit by this share, within these seconds.
_GRACE_SHARE, _LEAST_GRACE, _MOST_GRACE = 0.1, 1.0, 4.0
#: So many of the last characters that a program printed are quoted in a finding.
_QUOTED = 300
#: A file with one of these suffixes is the code that the command's interpreter runs.
_SCRIPTS = (".jar", ".jl", ".js", ".lua", ".m", ".pl", ".py", ".r", ".rb", ".sh")


def is_program(method: object) -> TypeGuard[str]:
    """Whether a method is given as "exec:COMMAND"."""
    return isinstance(method, str) and method.startswith(PROGRAM)


def command_of(method: str) -> list[str]:
    """The command's words, as a shell would split them, if its program exists."""
    place, example = f'method "{printable(method)}"', '"exec:./mine {instance} {solution}"'
    try:
        words = shlex.split(method.removeprefix(PROGRAM))
    except ValueError as error:
        raise InputError(f"{place}: {str(error).lower()}; mend it, as in {example}") from None
    if not words:
        raise InputError(f"{place}: it has no command; give one, as in {example}")
    for name in _PLACEHOLDER.findall(method):
        if name not in _PLACEHOLDERS and (close := suggestion(name, _PLACEHOLDERS)):
            raise InputError(f"{place}: {{{name}}} stands for nothing{close}; correct it")
    if shutil.which(program := words[0]) is None:
        cure = "build or install it, or mend its path"
        if Path(program).is_file():
            cure = "make it executable, or put its interpreter first"
            cure = f"write ./{program}" if shutil.which(f"./{program}") else cure
        raise InputError(f'{place}: there is no program "{printable(program)}"; {cure}')
    return words


def run_program(
    instance: Instance, method: str, seed: int, time_limit: float, start: Design | None = None
) -> HeuristicResult:
    """What the program claims. A hang, a crash or a malformed answer raises `MethodError`."""
    if start and "{start}" not in method:
        raise InputError(f"warm_start: {method} takes none; put {{start}} in the command")
    with tempfile.TemporaryDirectory(prefix="netdesign-", ignore_cleanup_errors=True) as folder:
        given, solution, first = files = [Path(folder, f"{n}.txt") for n in _PLACEHOLDERS[:3]]
        first.write_text(design_text(start) if start else "", "ascii")
        write_arrays(instance, given, seed, time_limit)
        limit = str(time_limit).removesuffix(".0")
        values = dict(zip(_PLACEHOLDERS, map(str, (*files, seed, limit)), strict=True))
        words = [_PLACEHOLDER.sub(lambda m: values.get(m[1], m[0]), w) for w in command_of(method)]
        seconds, printed = _run(method, words, time_limit)
        if not solution.is_file():
            cure = "; put {solution} in the command" * ("{solution}" not in method)
            raise MethodError(method, f"it wrote no solution file{cure}{printed}")
        try:
            answer = _read(solution, instance)
        except InputError as error:
            fault = "; ".join(error.problems).replace(f"{solution}, ", "")
            fault = fault.replace(f"{solution}: ", "")
            raise MethodError(method, f"its solution file is malformed: {fault}") from None
    return dataclasses.replace(answer, method=method, seconds=seconds, seed=seed)


def _run(method: str, words: list[str], time_limit: float) -> tuple[float, str]:
    """The seconds that a program took to succeed, and the end of its output for a message."""
    allowed = time_limit + min(max(_GRACE_SHARE * time_limit, _LEAST_GRACE), _MOST_GRACE)
    script, pipe, tail = Path(__file__).with_name("supervisor.py"), subprocess.PIPE, b""
    with subprocess.Popen(
        [sys.executable, "-I", "-S", script, str(allowed), *words],
        bufsize=0,
        stdin=pipe,
        stdout=pipe,
        stderr=pipe,
        start_new_session=True,
    ) as supervisor:
        try:
            while output := cast(IO[bytes], supervisor.stderr).read(1 << 16):
                tail = (tail + output)[-_QUOTED:]
            report = cast(IO[bytes], supervisor.stdout).read().decode().split(maxsplit=2)
        finally:  # After Ctrl-C too, the program is gone before its folder is.
            cast(IO[bytes], supervisor.stdin).close()
            supervisor.wait()
    last = printable(" ".join(tail.decode(errors="replace").split()))
    printed = f'; its output ends with "{last}"' * bool(last)
    seconds, status, *reason = report or ["0", str(supervisor.returncode)]
    if status == "0":
        return float(seconds), printed
    if status == "unstarted":
        raise InputError(
            f'method "{printable(method)}": it cannot be started ({reason[0].strip()}); '
            "build it for this machine, or put its interpreter first"
        )
    if status == "overran":
        fault = f"{OVERRAN} of {time_limit:g} s, and was stopped after {allowed:g} s"
    elif (number := -int(status)) > 0:
        fault = f"it was killed by signal {number} ({signal.strsignal(number)})"
    else:
        fault = f"it ended with exit status {status}"
    raise MethodError(method, f"{fault}{printed}")


def _read(solution: Path, instance: Instance) -> HeuristicResult:
    data = read_bytes(solution) if solution.stat().st_size else b""
    text = decode(data, str(solution), None) if data else ""
    if text.lstrip().startswith("{"):
        return read_claims(instance, load_result(solution, instance))
    *claims, history = read_answer(text, instance)
    return dataclasses.replace(read_claims(instance, tuple(claims)), history=history)


@dataclass(frozen=True)
class ProgramCode:
    """The file of a program, or the script that it runs, as a study saw it when it started."""

    name: str
    method: str
    digests: Mapping[str, str]

    @classmethod
    def of(cls, name: str, method: str) -> "ProgramCode":
        """The code as it is now."""
        program, *words = command_of(method)
        scripts = (w for w in words if w.lower().endswith(_SCRIPTS) and Path(w).is_file())
        script = next(scripts, None)
        file = Path(script or shutil.which(program) or program)
        return cls(name, method, {script or program: file_digest(file)})

    def confirm(self) -> None:
        """Refuse to run where the program is missing, or is another."""
        if self.of(self.name, self.method) != self:
            raise InputError(
                f"{self.name}: {next(iter(self.digests))} is not the code with which the study "
                "started; make the two the same"
            )
