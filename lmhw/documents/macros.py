r"""The commands that a user defines with \newcommand, \def, \newenvironment and their like."""

import functools
import re
from typing import NamedTuple

from lmhw.documents import limits
from lmhw.errors import InputError

_COMMAND = re.compile(r"\\(?:[A-Za-z]+|.)", re.DOTALL)
_USE = re.compile(rf"\\(?:begin|end)\{{[A-Za-z]+\*?\}}|{_COMMAND.pattern}", re.DOTALL)
DEFINITION = re.compile(
    r"\\(?P<how>(?:re)?new(?:command|environment)|providecommand|DeclareMathOperator|g?def|let)\*?"
    r"\s*(?:\{\s*(?P<braced>\\?[A-Za-z]+\*?)\s*\}|(?P<bare>\\[A-Za-z]+)=?)"
    r"\s*(?:\[(?P<count>\d)\]\s*(?:\[(?P<default>[^\]]*)\])?|(?P<numbered>(?:#\d)*))"
)
_BRACE = re.compile(r"\\.|[{}]", re.DOTALL)
_TOKEN = re.compile(rf"\s*({_COMMAND.pattern}|\S|$)", re.DOTALL)
_OPTION = re.compile(r"\[([^\]]*)\]")


def argument(latex: str, position: int) -> tuple[str, int]:
    """The group or single token at `position`, without its braces, and where it ends."""
    token = _TOKEN.match(latex, position)
    assert token is not None
    if token[1] != "{":
        return token[1], token.end()
    depth = 1
    for brace in _BRACE.finditer(latex, token.end(), token.end() + limits.FORMULA_CHARACTERS):
        depth += {"{": 1, "}": -1}.get(brace[0], 0)
        if depth == 0:
            return latex[token.end() : brace.start()], brace.end()
        if depth > limits.NESTING:
            raise InputError(f"its braces are nested more than {limits.NESTING} deep")
    return "{", token.end()


def without_comments(latex: str) -> str:
    return re.sub(r"(\\.)|%.*", lambda match: match[1] or "", latex)


def _on_one_line(latex: str) -> str:
    return without_comments(latex).replace("\n", " ")


class Macro(NamedTuple):
    body: str
    arguments: int = 0
    default: str | None = None
    """The value of the first argument, if that is optional."""
    is_final: bool = False
    """\\let takes a command as it is now, so a later definition of that must not reach the body."""


class Macros:
    """The definitions met so far in one document."""

    def __init__(self, definitions: str = "") -> None:
        self._known = dict(_defined_in(definitions)) if definitions else {}
        self._uses = self._characters = 0

    def expand(self, latex: str, depth: int = 0) -> str:
        """`latex` without its definitions and with each use replaced. No line moves."""
        pieces, position = [], 0
        while command := _USE.search(latex, position):
            if definition := DEFINITION.match(latex, command.start()):
                meaning, end = "", self._define(definition, latex)
            elif command[0] in self._known:
                meaning, end = self._use(command, latex, depth)
            else:
                meaning, end = command[0], command.end()
            breaks = latex.count("\n", command.start(), end)
            if meaning.count("\n") != breaks:
                meaning = meaning.replace("\n", " ") + "\n" * breaks
            pieces += [latex[position : command.start()], meaning]
            position = end
        return "".join(pieces) + latex[position:]

    def _define(self, definition: re.Match[str], latex: str) -> int:
        body, end = argument(latex, definition.end())
        name, how = definition["braced"] or definition["bare"], definition["how"]
        if how == "DeclareMathOperator":
            body = rf"\operatorname{{{body}}}"
        elif how.endswith("environment"):
            ending, end = argument(latex, end)
            self._known[rf"\end{{{name}}}"] = Macro(_on_one_line(ending))
            name = rf"\begin{{{name}}}"
        elif how == "let":
            self._known[name] = self._known.get(body, Macro(body, is_final=True))
            return end
        count = int(definition["count"] or len(definition["numbered"]) // 2)
        self._known[name] = Macro(_on_one_line(body), count, definition["default"])
        return end

    def _use(self, command: re.Match[str], latex: str, depth: int) -> tuple[str, int]:
        macro, end, values = self._known[command[0]], command.end(), []
        if macro.default is not None:
            option = _OPTION.match(latex, end)
            values.append(option[1] if option else macro.default)
            end = option.end() if option else end
        while len(values) < macro.arguments:
            value, end = argument(latex, end)
            values.append(value)
        pieces = re.split(r"#([1-9])", macro.body)
        pieces[1::2] = ["".join(values[int(n) - 1 : int(n)]) for n in pieces[1::2]]
        self._uses, self._characters = self._uses + 1, self._characters + sum(map(len, pieces))
        if (
            depth > limits.NESTING
            or self._uses > limits.MACRO_USES
            or self._characters > limits.CHARACTERS
        ):
            raise InputError(f"the macro {command[0]} expands without end, or past our limits")
        # A space keeps a command apart from a letter that lands beside it.
        spaced = (piece + " " * bool(re.search(r"\\[A-Za-z]+$", piece)) for piece in pieces)
        meaning = "".join(spaced)
        meaning = meaning if macro.is_final else self.expand(meaning, depth + 1)
        follows_command = re.search(r"\\[A-Za-z]+$", latex[: command.start()][-30:])
        return " " * bool(follows_command) + meaning, end


@functools.cache
def _defined_in(definitions: str) -> dict[str, Macro]:
    macros = Macros()
    macros.expand(definitions)
    return macros._known
