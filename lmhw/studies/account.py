"""A diagnosis in words, the same for the terminal and the page."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from functools import reduce
from typing import NamedTuple

from lmhw.course.rule import read_rule
from lmhw.course.sample import Sample
from lmhw.diagnosis.mistakes import MISTAKES, STALL_CAUSES, Mistake
from lmhw.diagnosis.program import Program
from lmhw.diagnosis.replay import Difference
from lmhw.diagnosis.rules import acceptance_factors
from lmhw.diagnosis.verdict import Diagnosis, Finding, Verdict
from lmhw.phrase import Phrase
from lmhw.solver import Stop

VERDICTS = {
    Verdict.REPRODUCED: Phrase("reproduced"),
    Verdict.MISTAKE: Phrase("mistake"),
    Verdict.UNEXPLAINED: Phrase("unexplained"),
}
_UNTESTED = {
    "rejection": Phrase("No row follows a rejected step, so that branch is not checked."),
    "reset": Phrase("The log would be the same if ν were never set back."),
    "damping": Phrase("μ is so small that the log would be the same if it were never added to H."),
    "jacobian": Phrase("The other curve's Jacobian would print the same log."),
}


class Entry(NamedTuple):
    label: Phrase
    sentences: list[Phrase]
    code: str = ""
    """Shown after them, as it would be typed."""


def account(diagnosis: Diagnosis) -> list[Entry]:
    """Its last entry is the command."""
    alone = len(diagnosis.findings) == 1
    mended = Phrase("the right code") if alone else Phrase("the code without this mistake")
    entries = [entry for finding in diagnosis.findings for entry in _mistake(finding, mended)]
    entries += _stall(diagnosis)
    entries += [Entry(label, [*part(diagnosis)]) for label, part in _PARTS]
    entries += [*_cautions(diagnosis), *_untested(diagnosis)]
    entries.append(Entry(Phrase("Minimum"), [*_minimum(diagnosis)]))
    label = Phrase("Once fixed") if diagnosis.findings else Phrase("Command")
    entries.append(Entry(label, [], diagnosis.program.sample.command()))
    return [entry for entry in entries if entry.sentences or entry.code]


def _mistake(finding: Finding, mended: Phrase) -> Iterator[Entry]:
    mistake, difference = MISTAKES[finding.mistake], finding.difference
    yield Entry(Phrase("Mistake"), [mistake.what, *filter(None, [finding.detail])])
    alone = Phrase("Row {row}, from the log alone.", row=finding.row)
    yield Entry(Phrase("First seen"), [_parting(difference, mended) if difference else alone])
    yield from _remedy(mistake)


def _remedy(mistake: Mistake) -> Iterator[Entry]:
    yield Entry(Phrase("Look in"), [], mistake.function)
    yield Entry(Phrase("Fix"), [mistake.fix])


def _stall(diagnosis: Diagnosis) -> Iterator[Entry]:
    if not diagnosis.stalled:
        return
    run, said = diagnosis.run, [Phrase("No step was accepted, so the log proves nothing.")]
    if run.estimate is not None and not run.looks_unmoved and diagnosis.difference:
        said.append(
            Phrase("Yet the parameters moved: see that RollbackStates undoes all of a step.")
        )
    linear = diagnosis.ending.least is not None and diagnosis.program.is_linear
    causes = [cause for cause, anywhere in STALL_CAUSES.items() if anywhere or not linear]
    mu = run.rows[0].mu.value
    known = diagnosis.ending.least is not None and 0 < mu < 1e299
    if known and not diagnosis.program.changed(mu0=mu, tau=Sample.tau).run().trials:
        causes.insert(0, Phrase("The first μ may leave a step too short to be tried. Lower it."))
    causes *= not diagnosis.ending.converged
    said += [Phrase("These are the causes, the commonest first.")] * bool(causes)
    yield Entry(Phrase("Stalled"), said)
    for number, cause in enumerate(causes, 1):
        yield Entry(Phrase("Cause {number}", number=number), [cause])


def _replay(diagnosis: Diagnosis) -> Iterator[Phrase]:
    run, program, rows = diagnosis.run, diagnosis.program, diagnosis.replay.iterations
    name = Phrase("the {strategy} strategy", strategy=program.sample.strategy)
    if program.mistakes:
        name = Phrase("{name} with {ids}", name=name, ids=" + ".join(program.mistakes))
    if diagnosis.difference is None:
        yield (
            Phrase("Every row and the final parameters match {name}.", name=name)
            if run.parameters
            else Phrase("Every row matches {name}; the log has no final parameters.", name=name)
        )
        if blurred := [k for k, row in run.rows.items() if not row.mu.matches(rows[k].mu)]:
            yield Phrase("From row {row}, rounding in α decides μ's last digits.", row=blurred[0])
        if len(run.rows) < len(rows):
            yield Phrase(
                "The log shows {shown} of {total} rows.", shown=len(run.rows), total=len(rows)
            )
    elif not diagnosis.stalled:
        yield Phrase("No replay prints this log; the nearest is {name}.", name=name)
        yield _parting(diagnosis.difference, Phrase("the replay"))
    if program.sample.chi2_factor != 1:
        yield Phrase(
            "Your log prints {factor:g}·χ²; here χ² is whole.", factor=program.sample.chi2_factor
        )


def _rule(diagnosis: Diagnosis) -> Iterator[Phrase]:
    sample = diagnosis.program.sample
    if sample.rule:
        rule, usual = read_rule(sample.rule), "H" if sample.strategy == "gavin-1" else "I"
        changes = replace(rule, damping=rule.damping or usual).in_words()
        listed = reduce(lambda a, b: Phrase("{first}, {second}", first=a, second=b), changes)
        yield Phrase("That strategy, but with {changes}.", changes=listed)
        yield from [Phrase("Check that you meant this.")] * (diagnosis.difference is None)
    if "reject" in sample.rule:
        yield Phrase("Of rejections in a row, the log shows only the product.")


def _steps(diagnosis: Diagnosis) -> Iterator[Phrase]:
    """What is right whatever the rule for μ, or else the row at which it is not."""
    run, walk = diagnosis.run, diagnosis.walk
    if diagnosis.steps_valid and diagnosis.verdict is not Verdict.REPRODUCED:
        yield Phrase("Each is the LM step for its μ: the residual, Jacobian and solve are right.")
    if diagnosis.findings or not diagnosis.difference or diagnosis.stalled:
        return
    if walk and diagnosis.steps_valid and diagnosis.difference.quantity in ("rows", "parameters"):
        yield Phrase("Only the ending differs: see the stops in Problem::Solve.")
    elif walk and diagnosis.steps_valid:
        factors = [f"{each.value:.4g}" for each in acceptance_factors(run, [*walk.crossings])]
        yield Phrase(
            "The rule for μ is not checked. Accepted steps multiply μ by {factors}. To check it, "
            "write it in Python and name it with --strategy FILE.py:CLASS.",
            factors=", ".join(factors[:8] + ["…"] * (len(factors) > 8)),
        )
    elif (rise := run.first_rise) is not None:
        yield Phrase(
            "χ² rises in row {row}, probably because a rejection made μ negative, as a negative "
            "α does: check the sign of the Jacobian, and keep α above 0.1.",
            row=rise,
        )
    elif not walk:
        yield Phrase("They could not be checked one by one.")
    elif diagnosis.steps_valid is None or not walk.broken:
        yield Phrase("Those after row {row} could not be confirmed.", row=len(walk.crossings))
    elif walk.broken > run.last:
        yield Phrase("The final parameters are worse than the last row: see RollbackStates.")
    else:
        yield Phrase("No LM step from the row before leads to row {row}.", row=walk.broken)
        yield (
            Phrase("A step was rejected there: see RemoveLambdaHessianLM and RollbackStates.")
            if run.mu_ratios.get(walk.broken, 0) > 1
            else Phrase(
                "See ComputeJacobians and AddLambdatoHessianLM, and that χ² is of the step taken."
            )
        )


def _problem(diagnosis: Diagnosis) -> Iterator[Phrase]:
    sample, printed = diagnosis.program.sample, diagnosis.run.truth
    if diagnosis.ending.least is None:
        yield Phrase("No data were found that fit the log; give the settings that you know.")
        return
    yield Phrase(
        "{curve}, N = {points}, spacing {spacing:g}, σ = {sigma:g}, {noise} noise, "
        "truth {truth}, start {start}.",
        curve=Phrase("The exponential") if sample.model == "exp" else Phrase("The quadratic"),
        **{name: getattr(sample, name) for name in ("points", "spacing", "sigma", "noise")},
        truth=_shown(sample.truth),
        start=_shown(sample.start),
    )
    if printed and printed != sample.truth:
        yield Phrase("The printed truth, {truth}, did not make these data.", truth=_shown(printed))
    stepped = diagnosis.stalled or (diagnosis.walk and diagnosis.walk.crossings)
    difference = None if stepped else diagnosis.difference
    if difference and (sample.start != Sample.start or not difference.row):
        yield Phrase("No step confirms that start, so check it.")
    moved = (sample.truth, sample.start) != (printed or Sample.truth, Sample.start)
    if diagnosis.program.is_linear and moved and not diagnosis.run.parameters:
        yield Phrase("Without the final parameters, the log fixes only truth − start.")


def _assumptions(diagnosis: Diagnosis) -> Iterator[Phrase]:
    if diagnosis.assumed:
        listed = _listed(diagnosis.assumed)
        yield Phrase("{settings}. Other values or causes could end the run alike.", settings=listed)
    if diagnosis.cut_short:
        yield Phrase("If you did not choose this, a bug may be rejecting every later step.")


def _ties(diagnosis: Diagnosis) -> Iterator[Phrase]:
    best, names = asdict(diagnosis.program.sample), []
    for tie in diagnosis.ties:
        settings = asdict(tie.sample).items()
        differing = {k: v for k, v in settings if k != "strategy" and v not in (best[k], None, "")}
        name = " + ".join([tie.sample.strategy, *tie.mistakes])
        names.append(f"{name} ({_listed(differing)})" if differing else name)
    if names:
        yield Phrase("The same log is printed by {names}.", names="; ".join(dict.fromkeys(names)))


_PARTS = (
    (Phrase("Replay"), _replay),
    (Phrase("Rule"), _rule),
    (Phrase("Steps"), _steps),
    (Phrase("Problem"), _problem),
    (Phrase("Assumed"), _assumptions),
    (Phrase("Tie"), _ties),
)


def _cautions(diagnosis: Diagnosis) -> Iterator[Entry]:
    """Only the student knows whether they wrote the right program or its wrong twin."""
    best = diagnosis.program
    twins: list[Program] = [t for t in diagnosis.ties if bool(t.mistakes) != bool(best.mistakes)]
    if not twins:
        return
    right, wrong = (twins[0], best) if best.mistakes else (best, twins[0])
    needed = {k: v for k, v in right.sample.changes().items() if v != getattr(wrong.sample, k)}
    settings = _listed(needed or {"strategy": right.sample.strategy})
    if best.mistakes:
        excuse = Phrase("If you chose {settings}, your code may be right.", settings=settings)
        yield Entry(Phrase("Caution"), [excuse])
    for name in () if best.mistakes else wrong.mistakes:
        warning = Phrase("Unless you chose {settings}, suspect this mistake.", settings=settings)
        yield Entry(Phrase("Caution"), [warning, MISTAKES[name].what])
        yield from _remedy(MISTAKES[name])


def _untested(diagnosis: Diagnosis) -> Iterator[Entry]:
    said = [_UNTESTED[part] for part in diagnosis.untested if part in _UNTESTED]
    said *= bool(diagnosis.steps_valid or not diagnosis.difference)  # or there is worse to see to
    test = diagnosis.test_run if said else None
    said += [
        Phrase("To test that, fit the exponential as this run does, and check that log:")
    ] * bool(test)
    yield Entry(Phrase("Untested"), said, test.command() if test else "")


def _minimum(diagnosis: Diagnosis) -> Iterator[Phrase]:
    (converged, chi2, least), run = diagnosis.ending, diagnosis.run
    if least is None and converged is None:
        yield Phrase("Unknown, since the data are unknown.")
    elif least is None:
        yield Phrase("Not reached: the run ends far above an earlier χ².")
    elif converged:
        yield Phrase("Reached: χ² = {chi2:g}, and the least is {least:g}.", chi2=chi2, least=least)
        if any(variation.changes_problem for variation in diagnosis.program.variations):
            yield Phrase("It is the minimum of the wrong problem, though.")
    else:
        yield Phrase(
            "Not reached: χ² = {chi2:g}, but the least is {least:g}.", chi2=chi2, least=least
        )
    if converged or diagnosis.verdict is not Verdict.REPRODUCED:
        return
    if not run.parameters and (run.elided_end or diagnosis.assumed):
        yield Phrase("That is its last row; if the run went on, paste its end too.")
    else:
        yield Phrase("It stopped because {reason}.", reason=diagnosis.replay.reason.message)
        if diagnosis.replay.reason is Stop.SMALL_CHI2:
            yield Phrase("That test is the sample's fault: take stopThresholdLM_ out of Solve.")


def _parting(difference: Difference, other: Phrase) -> Phrase:
    row, quantity, logged, replayed = difference
    values = {"row": row, "logged": _shown(logged), "other": other, "replayed": _shown(replayed)}
    if quantity == "rows":
        return Phrase("The log ends with row {logged}, and {other} with row {replayed}.", **values)
    values["name"] = {"chi2": "χ²", "mu": "μ", "parameters": "(a, b, c)"}[quantity]
    return Phrase("Row {row}: the log has {name} = {logged}, and {other} has {replayed}.", **values)


def _shown(value: object) -> str:
    if isinstance(value, list | tuple):
        return f"({', '.join(map(_shown, value))})"
    return f"{value:g}" if isinstance(value, float) else str(value)


def _listed(settings: Mapping[str, object]) -> str:
    return ", ".join(f"{name.replace('_', '-')} {_shown(v)}" for name, v in settings.items())
