"""A masked row is missing data: the fit must equal that of the other rows."""

import numpy as np
import pytest

import lmhw

X = np.linspace(0, 4, 12)
GOOD = 4 * X + 1 + np.random.default_rng(0).normal(0, 0.1, 12)
HIDDEN = np.isin(range(12), [2, 9])
DESIGN = np.column_stack([X, np.ones(12)])
LINE, COVARIANCE = np.polyfit(X[~HIDDEN], GOOD[~HIDDEN], 1, cov=True)


@pytest.mark.parametrize("filler", [-999, np.nan])
@pytest.mark.parametrize("jacobian", [None, lambda p: DESIGN])
@pytest.mark.parametrize("arrange", [np.ma.array, list, lambda r: [r[:6], r[6:]]])
@pytest.mark.filterwarnings("ignore:.*converting a masked element")
def test_masked_rows_are_left_out(filler, jacobian, arrange):
    y = np.ma.array(np.where(HIDDEN, filler, GOOD), mask=HIDDEN)
    result = lmhw.solve(lambda p: arrange(y * -1 + DESIGN @ p), [1, 1], jacobian)
    assert (result.converged, result.dof) == (True, 8)
    assert result.x == pytest.approx(LINE)
    assert result.covariance == pytest.approx(COVARIANCE)


def test_a_trial_cannot_gain_by_masking_rows():
    result = lmhw.solve(lambda p: np.ma.log(p[0] - X) - np.log(4.1 - X), [50.0])
    assert any(trial.rejected and np.isnan(trial.chi2) for trial in result.trials)
    assert result.x == pytest.approx([4.1])


@pytest.mark.parametrize(
    ("start", "message"), [(3, "row 9 of the residual is masked at the start"), (-1, "not masked")]
)
def test_a_start_that_masks_rows_by_its_domain_is_refused(start, message):
    with pytest.raises(lmhw.InputError, match=message):
        lmhw.solve(lambda p: np.ma.log(p[0] - X) - np.log(5 - X), [start])


@pytest.mark.parametrize("information", [4, [[2, 1], [1, 2]]])
def test_masked_observations_of_an_edge(information):
    seen = np.ma.array([[1, 2], [3, 6], [99, 99]], mask=[[0, 0], [0, 0], [1, 1]])
    place, other = lmhw.Vertex([0, 0]), lmhw.Vertex([0])
    edges = [lmhw.Edge(place, lambda p: p - seen, None, information), lmhw.Edge(other, np.negative)]
    assert lmhw.Problem(edges).solve().dof == 2
    assert place.parameters == pytest.approx([2, 4])
