"""A run, printed as the C++ sample prints it."""

from collections import defaultdict

from lmhw.course.sample import Sample
from lmhw.solver import Result, Trial


def format_log(sample: Sample, result: Result, *, trials: bool = False) -> str:
    """The sample's log without its two lines of timing, so that equal runs print equal text."""
    trial_lines = defaultdict(list)
    for trial in result.trials if trials else ():
        trial_lines[trial.iteration].append(_trial_line(trial))
    lines = ["Test CurveFitting start..."]
    for index, row in enumerate(result.iterations):
        chi2 = sample.chi2_factor * row.chi2
        lines += [f"iter: {index} , chi= {chi2:g} , Lambda= {row.mu:g}", *trial_lines[index]]
    parameters = [f"{value:g}" for value in result.x]
    width = max(map(len, parameters))  # Eigen pads a row to its widest entry
    return "\n".join(
        [
            *lines,
            "-------After optimization, we got these parameters :",
            " ".join(text.rjust(width) for text in parameters),
            "-------ground truth: ",
            ",  ".join(repr(float(value)) for value in sample.truth),
        ]
    )


def _trial_line(trial: Trial) -> str:
    return (
        f"    {trial.outcome:8}  mu {trial.mu:<11g}  chi2 {trial.chi2:<11g}  rho {trial.rho:<12g}"
        f"  step {' '.join(f'{h:g}' for h in trial.step)}"
    )
