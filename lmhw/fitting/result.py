"""A finished fit."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from lmhw.arrays import Array
from lmhw.fitting.binding import Binding
from lmhw.fitting.descent import Descent
from lmhw.fitting.loss import Softened
from lmhw.fitting.rounding import rounded
from lmhw.phrase import Phrase

Status = Literal["free", "fixed", "at-bound", "undetermined"]
Weighting = Literal["none", "absolute", "relative"]
NO_ERROR = {
    "free": Phrase("none"),
    "fixed": Phrase("fixed"),
    "at-bound": Phrase("at its bound"),
    "undetermined": Phrase("undetermined"),
}


@dataclass(frozen=True)
class Fit:
    """What `lmhw.fit` returns; docs/fit.md explains the fields."""

    formula: str
    values: dict[str, float]
    stderr: dict[str, float]
    """The standard errors, with NaN for a parameter that has none."""
    status: dict[str, Status]
    converged: bool
    reason: Phrase
    points: int
    dof: int
    chi2: float
    r_squared: float
    sigma: Weighting
    loss: str | None
    warnings: list[Phrase]
    notes: list[Phrase]
    """How the data were read."""
    columns: dict[str, str]
    """The column that each name in the formula stands for."""
    covariance: Array = field(repr=False)
    """The covariance of the parameters that are not fixed, in their order."""
    variance: float = field(repr=False)
    """The factor from (JᵀJ)⁻¹ to the covariance."""
    binding: Binding = field(repr=False)
    descent: Descent = field(repr=False)

    @property
    def start(self) -> dict[str, float]:
        return dict(zip(self.descent.problem.curve.free, self.descent.start.tolist(), strict=True))

    @property
    def reduced_chi2(self) -> float:
        return self.chi2 / self.dof if self.dof else math.nan

    @property
    def loss_scale(self) -> float | None:
        cost = self.descent.cost
        return cost.scale if isinstance(cost, Softened) else None

    @property
    @np.errstate(all="ignore")  # where a fit ran away, these overflow
    def correlation(self) -> Array:
        unscaled = self.descent.linear_model.covariance()[0]
        deviations = np.sqrt(unscaled.diagonal())
        return np.asarray(np.clip(unscaled / deviations / deviations[:, None], -1, 1))

    @property
    def error_basis(self) -> Phrase:
        """What the standard errors rest on."""
        if self.loss:
            return Phrase(
                "The loss is {loss} with scale {scale:.4g}, and χ² is its sum; "
                "the errors come from the scatter of the residuals.",
                loss=self.loss,
                scale=self.loss_scale,
            )
        if self.sigma == "absolute":
            return Phrase("σ is absolute: the errors follow from it, whatever the reduced χ².")
        if self.sigma == "relative":
            return Phrase("σ is relative: the errors are scaled by the reduced χ².")
        return Phrase("No σ was given: the errors come from the scatter of the residuals.")

    def record(self) -> dict[str, Any]:
        """The content of `--json`."""
        start, free = self.start, list(self.start)
        parameters = {
            name: {
                "value": value,
                "stderr": self.stderr[name],
                "status": self.status[name],
                "start": start.get(name),
            }
            for name, value in self.values.items()
        }
        correlation = {
            name: dict(zip(free, row, strict=True))
            for name, row in zip(free, self.correlation.tolist(), strict=True)
        }
        keys = ("converged", "reason", "points", "dof", "chi2", "reduced_chi2", "r_squared")
        more = ("warnings", "notes", "formula", "columns", "sigma", "loss", "loss_scale")
        plain = {key: getattr(self, key) for key in (*keys, *more)}
        return plain | {"parameters": parameters, "correlation": correlation}

    def __str__(self) -> str:
        rows = [("parameter", "value", "standard error")]
        for name, error in self.stderr.items():
            value, shown = rounded(self.values[name], error)
            rows.append((name, value, shown or NO_ERROR[self.status[name]]))
        names, values = (max(len(row[column]) for row in rows) for column in (0, 1))
        table = [f"{name:<{names}}  {value:>{values}}  {error}" for name, value, error in rows]
        reduced = f", reduced χ² = {self.reduced_chi2:.4g}" if self.dof else ""
        verdict = "Converged" if self.converged else "NOT CONVERGED"
        return "\n".join(
            [
                self.formula,
                "",
                *table,
                "",
                f"{self.points:,} points, {self.dof:,} degrees of freedom, "
                f"χ² = {self.chi2:.6g}{reduced}",
                self.error_basis,
                f"{verdict}: {self.reason}.",
            ]
        )
