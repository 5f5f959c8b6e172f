"""Find the runs in a log, however it was pasted."""

import html
import math
import re
import unicodedata
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import zip_longest

from lmhw.course.printed import HALF_UNIT, LoggedRun, Printed, Row
from lmhw.errors import InputError
from lmhw.text import decode, read_bytes, source_name

MAX_BYTES = 1_000_000
MAX_RUNS = 50
MAX_ITERATION = 1000
_MOST_WARNINGS = 10
EXPECTED_LINE = "iter: 0 , chi= 36048.3 , Lambda= 0.001"

_DECORATION = re.compile(
    r"(?:\x1b|\^\[|\\e|\\033|␛)\[[\d;?]*[A-Za-z]"  # colours
    r"|</?[a-z][^<>\n]{0,200}>|[*`\\\u200b-\u200d\ufeff]"  # markup, and invisible characters
)
_DASHES = str.maketrans(dict.fromkeys("−–—‐‑", "-"))
# A listing copied from a PDF comes with its letters and digits spaced out.
_SPACED_ROW = re.compile(r"i t e r.*")
_NOT_FINITE = r"(?:inf(?:inity)?|nan(?:\(ind\))?|1\.#[a-z]+\d*)"
_DIGITS = r"\d{1,60}(?!\d)"
_EXPONENT = r"(?:e[-+]?\d{1,3})?"
_NUMBER = rf"[-+]?(?:{_NOT_FINITE}|(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS}){_EXPONENT})"
# Between labels a comma cannot part two numbers, so it marks thousands or decimals.
_WITH_COMMAS = rf"[-+]?{_DIGITS}(?:,{_DIGITS}){{1,9}}(?:\.{_DIGITS})?{_EXPONENT}"
_FIELD = rf"(?:{_WITH_COMMAS}|{_NUMBER})(?![.,]?\d|e[-+]?\d*\s)"
_IS = r"\s{0,20}[:=]?\s{0,20}"
_ITER = rf"iter(?:ation)?s?{_IS}[#\[]?"
_GAP = r"(?:(?!iter)[^\n]){0,80}?\s{0,20}"
_CHI = r"(?:chi|χ)(?:\^?2(?=\s*[:=])|[ _-]?squared?)?_?"
_COST_WORDS = r"(?:err(?:or)?|cost|loss|residual)s?|objective|\b(?:rss|sse|f\(x\))|误差|残差|代价"
_COST = rf"(?:{_CHI}|{_COST_WORDS})"
_MU = r"(?:lambda|lamda|mu|λ|μ|damp(?:ing)?(?: factor)?|阻尼(?:因子|系数)?)_?"
# Any other label, unless it is of something else that a solver prints.
_WORD = r"[ ,;|\]]{0,9}(?![^=:]{0,40}(?:rho|ρ|alpha|α|time|step|norm))[^\W\d][^\n=:,]{0,30}(?=[=:])"
_FIELDS = (
    (_GAP + _CHI, "chi2", _GAP + _MU, "mu"),
    (_GAP + _COST, "chi2", _GAP + _MU, "mu"),
    (_GAP + _MU, "mu", _GAP + _COST, "chi2"),
)
_LABELLED = "|".join(
    rf"{a}{_IS}(?P<{first}_{k}>{_FIELD}){b}{_IS}(?P<{second}_{k}>{_FIELD})"
    for k, (a, first, b, second) in enumerate(_FIELDS)
)
_EVENT = re.compile(
    rf"(?:(?P<iter>{_ITER})|(?:step|epoch|loop|\bit|\bk|迭代(?:次数)?|第){_IS})"
    rf"(?P<index>\d{{1,9}})(?!\.?\d)(?:{_LABELLED}|(?(iter)"
    rf":?(?!\W*{_MU}){_WORD}{_IS}(?P<chi2_guessed>{_FIELD}){_WORD}{_IS}(?P<mu_guessed>{_FIELD})|(?!)))"
    rf"|(?P<broken>{_ITER}\d{{1,9}}[\s,]{{0,20}}chi)"
    rf"|(?P<header>{' ?'.join('curvefittingstart')})"
    rf"|(?P<parameters>{' ?'.join('afteroptimi')}[^\n:\d]{{0,80}}:?)"
    rf"|(?P<truth>{' ?'.join('groundtruth')} ?:?)"
)
_ELLIPSIS = re.compile(r"\.\.\.|\. \. \.|⋮|⋯|。。|略|omitted|snip")
_LEADING_NUMBERS = re.compile(rf"(?:[\s,;|(\[]*(?:[abc] ?[=:] ?)?{_NUMBER}(?![\w.]))+")


@dataclass
class _Draft:
    line: int
    rows: dict[int, tuple[str, str]] = field(default_factory=dict)
    endings: dict[str, list[str]] = field(default_factory=dict)
    elided_end: bool = False
    closed: bool = False
    guessed: bool = False
    """Its labels are unknown, so χ² and μ were told by their order."""


def read_log(source: str) -> str:
    """The text of a file, or of standard input for "-"."""
    content, name = read_bytes(source, MAX_BYTES), source_name(source)
    try:
        return decode(content, name)
    except InputError:  # the rows are ASCII, whatever surrounds them
        return decode(content, name, "latin-1")


def read_runs(text: str, name: str = "the text") -> tuple[list[LoggedRun], list[str]]:
    """The runs, and warnings of what belongs to one but cannot be read."""
    text = _cleaned(text)
    drafts: list[_Draft] = []
    warnings = []
    events = list(_EVENT.finditer(text))
    line, counted = 1, 0
    for event, after in zip_longest(events, events[1:]):
        line, counted = line + text.count("\n", counted, event.start()), event.start()
        following = text[event.end() : after and after.start()]
        if event["index"]:
            _add_row(drafts, event, line, name)
            drafts[-1].elided_end = bool(_ELLIPSIS.search(following[:200].partition("test")[0]))
        elif event["broken"]:
            warnings.append(f"{name}, line {line}: skipped a row that lacks χ² or μ")
        elif drafts and event["header"]:
            drafts[-1].closed = True
        elif drafts and not drafts[-1].closed and event.lastgroup not in drafts[-1].endings:
            margin = text[max(0, event.start() - 80) : event.start()].rpartition("\n")[2]
            drafts[-1].endings[str(event.lastgroup)] = numbers = _triple(following, margin)
            if event["parameters"] and not numbers:
                warnings.append(f"{name}, line {line}: no three final parameters follow")
    drafts = [d for d in drafts if not d.guessed or d.endings or len(d.rows) > 2]
    guesses = (draft.line for draft in drafts if draft.guessed)
    warnings += [
        f"{name}, line {k}: took a row's first number for χ², its second for μ" for k in guesses
    ]
    return [_finished(draft) for draft in drafts], warnings[:_MOST_WARNINGS]


def _cleaned(text: str) -> str:
    text = _DECORATION.sub("", re.sub(r"<br ?/?>", " ", text))
    text = unicodedata.normalize("NFKC", html.unescape(text)).translate(_DASHES).lower()
    text = _SPACED_ROW.sub(lambda row: row[0].replace(" ", ""), text)
    return re.sub(r"[^\S\n]+", " ", text)


def _add_row(drafts: list[_Draft], event: re.Match[str], line: int, name: str) -> None:
    index, kind = int(event["index"]), str(event.lastgroup).partition("_")[2]
    chi2, mu = event[f"chi2_{kind}"], event[f"mu_{kind}"]
    if index > MAX_ITERATION:
        raise InputError(
            f"{name}, line {line}: iteration {index} is past the limit of {MAX_ITERATION}"
        )
    rows = drafts[-1].rows if drafts and not (drafts[-1].closed or drafts[-1].endings) else {}
    last = next(reversed(rows), math.inf)
    if index == last and rows[index][0] == chi2:
        return  # the row again, printed at each trial
    if index <= last:
        if len(drafts) == MAX_RUNS:
            raise InputError(f"{name} holds more than the limit of {MAX_RUNS} runs; split it")
        drafts.append(_Draft(line))
    drafts[-1].rows[index] = chi2, mu
    drafts[-1].guessed |= kind == "guessed"


def _triple(text: str, margin: str) -> list[str]:
    """The three numbers that open the text. Its lines may carry a margin, such as a line number."""
    shape = re.sub(r"\d+", r"\\d+", re.escape(margin.strip(" -"))).replace(r"\ ", " ?")
    first, *others = text[:2000].split("\n")[:12]
    numbers: list[str] = []
    for line in (first, *(re.sub(f"^ ?{shape}", "", line) for line in others)):
        if len(numbers) < 3 and (leading := _LEADING_NUMBERS.match(line)):
            numbers += re.findall(_NUMBER, leading[0])
    return numbers if len(numbers) == 3 else []


def _finished(draft: _Draft) -> LoggedRun:
    columns = [list(column) for column in zip(*draft.rows.values(), strict=True)]
    if _has_fixed_places(columns[0]) or _has_fixed_places(columns[0] + columns[1]):
        figures = [figure for words in columns for figure in _as_printed(words, alone=True)]
    else:  # in one format, the two columns show its precision together
        figures = _as_printed(columns[0] + columns[1])
    count = len(draft.rows)
    # Near an exact fit, χ² is rounding error of the data, whose size the first χ² shows.
    rounding = 1e-13 * math.sqrt(abs(figures[0].value))
    rows = {
        index: Row(_widened(chi2, rounding * (math.sqrt(abs(chi2.value)) + rounding)), mu)
        for index, chi2, mu in zip(draft.rows, figures[:count], figures[count:], strict=True)
    }
    parameters = [_widened(p, 1e-11) for p in _as_printed(draft.endings.get("parameters", []))]
    truth = [float(_decimal(word)) + 0.0 for word in draft.endings.get("truth", [])]
    usable = truth and all(abs(value) < 1e100 for value in truth)
    return LoggedRun(
        line=draft.line,
        rows=rows,
        parameters=tuple(parameters) or None,
        truth=(truth[0], truth[1], truth[2]) if usable else None,
        elided_end=draft.elided_end,
    )


def _widened(printed: Printed, slack: float) -> Printed:
    return printed._replace(slack=max(printed.slack, slack)) if slack < math.inf else printed


def _decimal(word: str) -> Decimal:
    if re.search(_NOT_FINITE, word):
        return Decimal("inf" if "inf" in word else "nan")
    thousands = "." in word or word.count(",") > 1
    return Decimal(word.replace(",", "" if thousands else "."))


def _has_fixed_places(words: list[str]) -> bool:
    """Whether they look printed by %f or %e, which keep trailing zeros."""
    places = [n.as_tuple().exponent for n in map(_decimal, words) if n.is_finite()]
    aligned = len(places) >= 4 and len(set(places)) == 1 and "." in words[0]
    return aligned or any(re.search(r"\.\d*0(e|$)", word) for word in words)


def _as_printed(words: list[str], *, alone: bool = False) -> list[Printed]:
    """Numbers from one stream, with the precision that they show together."""
    numbers, fixed = [_decimal(word) for word in words], _has_fixed_places(words)
    shapes = [number.as_tuple() for number in numbers if number.is_finite()]
    # %g drops trailing zeros, so its longest number shows the precision of them all.
    digits = max([len(shape.digits) for shape in shapes] + [3 if len(shapes) >= 6 or alone else 6])

    def printed(number: Decimal) -> Printed:
        if not math.isfinite(value := float(number)):
            return Printed(value, 0.0)
        place = int(number.as_tuple().exponent)
        if not fixed:
            place = number.adjusted() - digits + 1 if value else -300
        return Printed(value, max(HALF_UNIT * 10.0 ** min(place, 308), 1e-8 * abs(value)))

    return [printed(number) for number in numbers]
