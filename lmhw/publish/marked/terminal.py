"""A checked file as text."""

from collections.abc import Sequence

from lmhw.cli.compare import as_text
from lmhw.marking.findings import Mark
from lmhw.marking.work import Work
from lmhw.phrase import Phrase
from lmhw.publish.marked import words
from lmhw.publish.terminal import WIDTH, columns, wrapped
from lmhw.publish.translation import translate

_IN_A_LINE = 4  # answers, so that none is parted from its name


def account(work: Work, lang: str) -> str:
    if work.not_read:
        return f"{work.path}\n  {translate(lang, work.not_read)}"
    if work.jacobians:
        from lmhw.publish import jacobians_report

        return f"{work.path}\n{jacobians_report.as_text(work.jacobians, lang)}"
    assert work.document
    rows = [
        (
            translate(lang, work.document.place(link.line)),
            f"{words.SIGNS[link.verdict]} {translate(lang, words.MARKS[link.verdict])}",
            words.sentences(lang, words.reasons(link)),
        )
        for link in work.links
        if link.verdict is not Mark.TRUE or link.lenient
    ]
    answers = []
    for key, answer in work.derivations.answers.items():
        verdict = Phrase(
            "{target}: {answer}", target=words.target(key), answer=words.OUTCOMES[answer]
        )
        answers.append(translate(lang, verdict))
    ending = [
        "   ".join(answers[at : at + _IN_A_LINE]) for at in range(0, len(answers), _IN_A_LINE)
    ]
    ending = [*(ending if work.links else ()), words.sentences(lang, words.tally(work))]
    blocks = [
        table(rows),
        "\n".join(f"  {line}" for text in ending for line in wrapped(text, WIDTH - 2)),
        *(as_text(number, run, lang) for number, run in enumerate(work.runs, 1)),
    ]
    return work.path + "\n" + "\n\n".join(filter(None, blocks))


def table(rows: Sequence[tuple[str, ...]]) -> str:
    """Aligned columns, of which the last is wrapped."""
    widths = [max(map(columns, cells)) + 2 for cells in zip(*rows, strict=True)][:-1]
    lines = []
    for *cells, last in rows:
        margin = "  " + "".join(
            c + " " * (w - columns(c)) for c, w in zip(cells, widths, strict=True)
        )
        for text in wrapped(last, max(40, WIDTH - columns(margin))) or [""]:
            lines.append((margin + text).rstrip())
            margin = " " * columns(margin)
    return "\n".join(lines)
