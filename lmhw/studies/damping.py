"""Question 1.1: μ in the sample's run, and what the first μ and the start change."""

from collections.abc import Sequence
from typing import TypedDict

from lmhw.course.log import format_log
from lmhw.course.sample import Sample
from lmhw.studies.runs import Summary, falls, summary

_STARTS = ((0.9, 2.1, 0.9), (0.0, 0.0, 0.0), (-3.0, -3.0, -3.0), (5.0, 5.0, 5.0))


class TrialSummary(TypedDict):
    row: int
    mu: float
    chi2: float
    rho: float
    accepted: bool


class RunWithTau(Summary):
    log_tau: int


class RunFromStart(Summary):
    start: Sequence[float]


class Damping(TypedDict):
    run: Summary
    log: str
    trials: list[TrialSummary]
    taus: list[RunWithTau]
    fixed_mu: Summary
    starts: list[RunFromStart]
    acceptances: int
    largest_mu_tried: float
    last_row_with_a_rejection: int
    mu_peak_row: int
    mu_falls_after_peak: bool
    chi2_always_falls: bool
    largest_factor_on_acceptance: float
    every_tau_converges: bool


def study() -> Damping:
    sample = Sample()
    result = sample.run()
    run, trials = summary(sample, result), result.trials
    mus, accepted = run["mu_by_row"], [trial for trial in trials if trial.accepted]
    peak = mus.index(max(mus))
    taus = [RunWithTau(**summary(Sample(tau=float(f"1e{k}"))), log_tau=k) for k in range(-8, 1)]
    return {
        "run": run,
        "log": format_log(sample, result),
        "trials": [
            {"row": t.iteration, "mu": t.mu, "chi2": t.chi2, "rho": t.rho, "accepted": t.accepted}
            for t in trials
        ],
        "taus": taus,
        "fixed_mu": summary(Sample(mu0=1e-6)),
        "starts": [RunFromStart(**summary(Sample(start=x)), start=x) for x in _STARTS],
        "acceptances": len(accepted),
        "largest_mu_tried": max(trial.mu for trial in trials),
        "last_row_with_a_rejection": max(t.iteration for t in trials if not t.accepted),
        "mu_peak_row": peak,
        "mu_falls_after_peak": falls(mus[peak:]),
        "chi2_always_falls": falls(run["chi2_by_row"]),
        "largest_factor_on_acceptance": max(mus[t.iteration + 1] / t.mu for t in accepted),
        "every_tau_converges": all(each["converged"] for each in taus),
    }
