"""Characters to the grammar's tokens. Chiefly, a letter is joined to its δ, accent and scripts."""

import re
from collections import deque
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from lmhw.marking.notation.characters import FUNCTIONS, Character, Group, Item, flattened
from lmhw.marking.notation.trees import Spelling, letter

_ACCENTS = ("\\hat", "\\bar", "\\tilde", "\\dot")
_INFIXES = {"\\over": "\\frac", "\\atop": "\\binom"}
_KINDS = {
    **dict.fromkeys("=≈", "SIGN"),
    **dict.fromkeys("⇒.:", "BREAK"),
    **dict(
        zip("+-×·*⊗/", ("PLUS", "MINUS", "TIMES", "DOT", "DOT", "OTIMES", "SLASH"), strict=True)
    ),
    **dict(zip("()[]⦃⦄", ("LPAR", "RPAR", "LSQB", "RSQB", "LCURL", "RCURL"), strict=True)),
    "⟨": "LANGLE",
    "⟩": "RANGLE",
    **dict(zip(",;… &\n<", ("COMMA", "SEMI", "DOTS", "GAP", "ALIGN", "ROW", "LESS"), strict=True)),
}
CLOSERS = {
    "LPAR": "RPAR",
    "LSQB": "RSQB",
    "LCURL": "RCURL",
    "BEGIN": "END",
    "LNORM": "RNORM",
    "LANGLE": "RANGLE",
}
# What may end a superscript without being part of the name, as the T of F′ᵀ.
_OPERATOR = re.compile(r"-?T|(?<![ki])-\d+|[*∧×Λ]|^t$|(?<![^T∧×])\d+")
_SUPERSCRIPT = re.compile(rf"(.*?)((?:{_OPERATOR.pattern}){{0,4}})")
_SIZE = re.compile(r"\w+[×x*]\w+")  # the 3×3 of a subscript
_PROSE = re.compile(r"[^\W\d]{2}|[^\0-\u03ff]|^\(.*\)$")  # two letters, Chinese, or a bracket
SIDE_NAME = re.compile(r"[LR]HS|(?:等?式|等号)?[左右][边式端侧]")  # which begins a chain of its own
# F(x) and L(Δx) are values of functions, but J(Δx) is a product.
_ARGUMENTS = {"FfJHre": r"xk?(\+(Δx(lm)?|h))?", "Llℓ": r"0|Δx(lm)?|h(lm)?"}


class Token(NamedTuple):
    kind: str
    text: str
    line: int
    value: object = None


def tokens(items: list[Item]) -> list[Token]:
    return _Tokeniser(items).run()


class _Tokeniser:
    def __init__(self, items: Iterable[Item], *, denominator: bool = False) -> None:
        self._left = deque(items)
        self._denominator = denominator
        self._tokens: list[Token] = []
        self._line = 0
        self._in_norm = False

    def run(self) -> list[Token]:
        while self._peek():
            item = self._left.popleft()
            self._line = item.line
            if isinstance(item, Group):
                self._environment(item)
            else:
                self._character(item.text)
        return self._tokens

    def _character(self, text: str) -> None:
        kinds = [token.kind for token in self._tokens[-2:]]
        if text in "0123456789":
            self._number(text)
        elif text in _ACCENTS or text in "∧∇" or (_is_letter(text) and text not in FUNCTIONS):
            self._symbol(text)
        elif text in "^_′":
            self._left.appendleft(Character(text, self._line))
            self._after_bracket(*self._scripts())
        elif text in FUNCTIONS:
            self._function(text)
        elif text[0] == "\\":
            self._command(text)
        elif text == "∂":
            # Above the bar a ∂ may stand anywhere, so only the one below it counts.
            if self._denominator or kinds[-1:] == ["SLASH"] or kinds == ["SLASH", "LPAR"]:
                self._emit("PARTIAL", text)
        elif text == "∑":
            self._emit("SUM", text, self._scripts())
        elif text == "‖":
            self._in_norm = not self._in_norm
            self._emit("LNORM" if self._in_norm else "RNORM", text)
        elif text == "|" and self._peek() == "_":  # "at δb = 0", where derivatives are taken anyway
            self._scripts()
        elif text in ")]" and kinds[-1:] == ["TIMES"]:  # [v×]
            self._tokens.pop()
            ending = [(_KINDS[text], text), ("HAT", "×")]
            for kind, shown in reversed(ending) if kinds[0] == "RSQB" else ending:  # (I − [v]×)
                self._emit(kind, shown)
        elif not (text == "⦃" and self._next_lays_out_equations()):
            self._emit(_KINDS.get(text, "BREAK" if text.isalpha() else "UNKNOWN"), text)

    def _command(self, command: str) -> None:
        if command == "\\frac":
            self._fraction(self._argument(), self._argument())
        elif command == "\\pdv":
            first, partial = self._argument(), Character("∂", self._line)
            has_two = self._left and self._left[0].text == "{"  # \pdv{f}{x}, and not \pdv{x} f
            above, below = (first, self._argument()) if has_two else ([], first)
            self._fraction([partial, *above], [partial, *below])
        elif command == "\\binom":
            above, below = self._argument(), self._argument()
            rows = [*above, Character("\n", self._line), *below]
            self._environment(Group("matrix", self._line, rows))
        elif command == "\\text":
            words = self._argument()
            text = flattened(words)
            if SIDE_NAME.fullmatch(text):
                self._emit("LETTER", text, letter(Spelling(text)))
            elif text in FUNCTIONS or not _PROSE.search(text):
                self._left.extendleft(reversed(words))
            else:
                self._emit("BREAK", text)
        elif command == "\\overset":
            self._argument()
        elif command in ("\\xlongequal", "\\xRightarrow", "\\xrightarrow"):
            self._argument()
            self._character("=" if command == "\\xlongequal" else "⇒")
        elif command == "\\underbrace":
            inside = self._argument()
            self._scripts()
            self._left.extendleft(reversed(inside))
        else:
            self._emit("UNKNOWN", command)

    def _number(self, digits: str) -> None:
        digits += self._digits()
        if self._peek() == "." and len(self._left) > 1 and self._left[1].text.isdecimal():
            digits += self._left.popleft().text + self._digits()
        self._emit("NUMBER", digits, Fraction(digits))

    def _digits(self) -> str:
        digits = ""
        while len(digits) < 20 and self._peek().isascii() and self._peek().isdigit():
            digits += self._left.popleft().text
        return digits

    def _fraction(self, above: list[Item], below: list[Item]) -> None:
        if flattened(above)[:1] == flattened(below)[:1] == "d" and flattened(below) != "dt":
            above, below = (_with_partial_for_d(part) for part in (above, below))
        if flattened(above) in ("∂", "-∂"):
            self._tokens += tokens(above)
            self._emit("BY", "∂/∂")
        else:
            self._emit("FRAC", "\\frac")
            self._enclose(tokens(above))
        self._enclose(_Tokeniser(below, denominator=True).run())
        twice = self._left and isinstance(self._left[0], Group) and self._left[0].items
        if twice and "∂" in flattened(below) and flattened(twice) == flattened(below):
            self._left.popleft()
            self._emit("TWICE", flattened(below))

    def _function(self, name: str) -> None:
        sub, sup = self._scripts()
        if name == "lim" and "μ" not in sub:
            return  # the quotient that follows is read as a derivative anyway
        self._emit("UNKNOWN" if sup or name == "lim" else "FUNCTION", name)

    def _environment(self, group: Group) -> None:
        inside = tokens(group.items)
        kinds = {token.kind for token in inside}
        if _lays_out_equations(group):
            is_cases = (
                self._tokens
                and self._tokens[-1].kind == "SIGN"
                and "ROW" in kinds
                and ("cases" in group.text or "array" in group.text)
            )
            self._tokens += [Token("UNKNOWN", "{", group.line)] if is_cases else inside
            return
        separators = {"ALIGN": "COMMA", "ROW": "SEMI"}
        self._emit("LSQB", "[")
        self._tokens += [t._replace(kind=separators.get(t.kind, t.kind)) for t in inside]
        self._emit("RSQB", "]")

    def _symbol(self, base: str) -> None:
        prefix = accent = ""
        while True:
            if base in _ACCENTS:
                accent, inside = base[1:], self._argument()
                if _count_letters(inside) != 1:  # as in (a − b)^, for the cross matrix
                    if inside:
                        self._enclose(tokens(inside))
                    self._emit("HAT" if accent == "hat" else "UNKNOWN", base)
                    return
                self._left.extendleft(reversed(inside))
            elif not prefix and self._is_prefix(base):
                prefix = "∇" if base == "∇" else "δ"
            else:
                break
            base = self._left.popleft().text if self._peek() else "?"
        if base == "e" and self._peek() == "^" and self._exponential():
            return
        sub, sup = self._scripts()
        if base == "Σ" and "=" in sub:
            self._emit("SUM", base, (sub, sup))
            return
        if not (prefix or sup) and (sub.isdigit() or not sub):
            sub += self._digits()  # f15 and f_15
        if sub.endswith("×") or (base in "ωw" and sub == "x"):
            sub, sup = sub[:-1], sup + "×"
        sup = re.sub("^[,1](?=T|$)", "′", sup) if base == "F" else sup  # a mistyped prime
        primes = len(sup) - len(sup.lstrip("′"))
        name, operators = _split_superscript(sup[primes:])
        base = "Λ" if base == "∧" else base
        argument = self._function_argument(base)
        spelling = Spelling(base, "" if _SIZE.fullmatch(sub) else sub, name, prefix, primes, accent)
        self._emit("LETTER", str(spelling), letter(spelling._replace(argument=argument)))
        self._operators(operators)

    def _is_prefix(self, text: str) -> bool:
        if text == "δ" and self._peek() == "_":  # δ_{b^g_k}, typed for δb^g_k
            self._left.popleft()
        following = self._peek()
        if text in ("d", "σ"):  # a σ is a misread δ
            return following in ("t", "x")
        return text in "δΔ∇" and (following in _ACCENTS or _is_letter(following))

    def _exponential(self) -> bool:
        caret, power = self._left.popleft(), self._argument()
        if not _split_superscript(flattened(power))[0]:  # eᵀ
            self._left.extendleft((Group("{", self._line, power), caret))
            return False
        self._emit("FUNCTION", "exp")
        self._enclose(tokens(power))
        return True

    def _function_argument(self, base: str) -> str:
        pattern = next((p for bases, p in _ARGUMENTS.items() if base in [*bases]), None)
        if not pattern or self._peek() != "(":
            return ""
        ahead = [self._left[i] for i in range(min(len(self._left), 14))]
        count = next((i for i, item in enumerate(ahead) if item.text == ")"), 0)
        argument = flattened(ahead[1:count]).replace("δ", "Δ")
        if not re.fullmatch(pattern, argument):
            return ""
        for _ in range(count + 1):
            self._left.popleft()
        if "+" in argument:
            return "x+Δx"
        return "" if argument[0] == "x" else argument.removesuffix("lm")  # F(x) is F

    def _after_bracket(self, sub: str, sup: str) -> None:
        name, operators = _split_superscript(sup)
        after_norm = self._tokens and self._tokens[-1].kind == "RNORM"
        if sub in ("×", "x", "X", "∧", "Λ", "*"):
            self._emit("HAT", "×")
        elif name or (sub and not _SIZE.fullmatch(sub) and not (after_norm and sub == "2")):
            self._emit("UNKNOWN", f"^{{{name}}}" if name else f"_{{{sub}}}")
        self._operators(operators)

    def _operators(self, operators: str) -> None:
        for operator in _OPERATOR.findall(operators):
            if operator in "∧×Λ":
                self._emit("HAT", "×")
            elif operator in ("T", "t", "*", "-T"):  # a unit quaternion's conjugate too
                self._emit("TRANSPOSE", "T")
            if operator[0] == "-" or operator.isdigit():
                self._emit("POWER", operator, -1 if operator == "-T" else int(operator[:6]))

    def _scripts(self) -> tuple[str, str]:
        scripts = {"_": "", "^": ""}
        while (mark := self._peek()) and mark in "_^′":
            self._left.popleft()
            text = mark if mark == "′" else flattened(self._argument())
            scripts["_" if mark == "_" else "^"] += text + (self._digits() if text == "-" else "")
        return scripts["_"], scripts["^"]

    def _argument(self) -> list[Item]:
        while self._left and self._left[0].text in (" ", "\\text"):
            self._left.popleft()
        item = self._left.popleft() if self._left else Group("{", self._line, [])
        return item.items if isinstance(item, Group) and item.text == "{" else [item]

    def _peek(self) -> str:
        """The next character. Braces that are no argument show nothing, and are opened."""
        while self._left and isinstance(first := self._left[0], Group) and first.text == "{":
            self._left.popleft()
            texts = [item.text for item in first.items]
            if infix := next((text for text in texts if text in _INFIXES), None):
                at = texts.index(infix)
                halves = (
                    first._replace(items=h) for h in (first.items[at + 1 :], first.items[:at])
                )
                self._left.extendleft((*halves, Character(_INFIXES[infix], first.line)))
            else:
                self._left.extendleft(reversed(first.items))
        return self._left[0].text if self._left else ""

    def _next_lays_out_equations(self) -> bool:
        return (
            bool(self._peek()) and isinstance(g := self._left[0], Group) and _lays_out_equations(g)
        )

    def _enclose(self, inside: list[Token]) -> None:
        self._emit("BEGIN", "{")
        self._tokens += inside
        self._emit("END", "}")

    def _emit(self, kind: str, text: str, value: object = None) -> None:
        self._tokens.append(Token(kind, text, self._line, value))


def _is_letter(text: str) -> bool:
    return text.isalpha() and text < "\u2e80"  # a word is one name, but Chinese is prose


def _count_letters(items: list[Item]) -> int:
    """Those on the line, and not in scripts. A δ belongs to the letter after it."""
    return sum(
        _count_letters(item.items) if isinstance(item, Group) else _is_letter(item.text)
        for before, item in zip([None, *items], items, strict=False)
        if item.text not in "δΔ" and not (before and before.text in "^_")
    )


def _lays_out_equations(environment: Group) -> bool:
    holds_entries = re.search("matrix|array", environment.text) and "eqn" not in environment.text
    return not holds_entries or bool({"=", "≈"} & set(flattened(environment.items)))


def _split_superscript(sup: str) -> tuple[str, str]:
    match = _SUPERSCRIPT.fullmatch(sup[:60])
    return (match[1], match[2]) if match else (sup, "")


def _with_partial_for_d(items: list[Item]) -> list[Item]:
    if items and isinstance(items[0], Group):
        return [*_with_partial_for_d(items[0].items), *items[1:]]
    return [Character("∂", items[0].line), *items[1:]] if items and items[0].text == "d" else items
