"""The robust strategy's parts, driven by scripted trials and checked against hand calculations."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import lmhw
from lmhw.solver.box import Box
from lmhw.solver.model import Model, Point
from lmhw.solver.region import TrustRegion
from lmhw.solver.robust import Robust


def model_at(x, residual, jacobian):
    residual = np.array(residual, float)
    point = Point(np.array(x, float), residual, residual @ residual)
    return Model(point, np.array(jacobian, float), 1e-14, None)


def trial(step, rho, chi2=9.0, predicted=1.0):
    step = np.array(step, float)
    return lmhw.Trial(0, 0 * step, step, 0.0, 10.0, chi2, 1.0, predicted, rho, accepted=rho > 0)


def begun(model):
    strategy = Robust()
    strategy.settings = lmhw.Settings()
    strategy.begin(model)
    return strategy


HERE = model_at([1, 1], [1, 1], [[3, 0], [0, 4]])


@pytest.mark.parametrize(
    ("scripted", "radius"),
    [
        (trial([1, 1], rho=0.24), 2.5),
        (trial([1, 1], rho=0.25), 6),
        (trial([1, 1], rho=0.75), 6),
        (trial([1, 1], rho=0.76), 10),
        (trial([1, 1], rho=0.91), 20),
        (trial([1, 1], rho=1.11), 10),
        (trial([0.1, 0.1], rho=1), 6),
        (trial([1, 1], rho=0.01, predicted=1e-20), 60),
        (trial([1, 1], rho=-1, chi2=19), 2.5),
        (trial([1, 1], rho=-1, chi2=21), 1.25),
        (trial([1, 1], rho=math.nan, chi2=math.nan), 1.25),
        (trial([2, 2], rho=-1, chi2=11), 3),
    ],
)
def test_the_next_radius(scripted, radius):
    """The radius was 6, and the step (1, 1) has the scaled length 5."""
    strategy = begun(HERE)
    strategy.propose(HERE)
    strategy.region.radius = 6
    (strategy.on_accept if scripted.accepted else strategy.on_reject)(scripted)
    strategy.propose(HERE)
    assert strategy.region.radius == pytest.approx(radius, rel=1e-14)


@pytest.mark.parametrize(("x", "radius"), [([1, 1], 5), ([100, 100], 50), ([0, 0], 5)])
def test_the_first_radius(x, radius):
    start = model_at(x, [30, 40], [[3, 0], [0, 4]])
    assert TrustRegion.around(start, 0.5, relative=False).radius == radius / 2


@pytest.mark.parametrize(("relative", "scale"), [(False, [3, 7]), (True, [5, 7])])
def test_a_parameter_that_loses_its_effect_keeps_a_scale(relative, scale):
    region = TrustRegion.around(model_at([2, 100], [30, 40], [[3, 0], [0, 4]]), 1, relative)
    region.move_to(model_at([10, 100], [1, 1], [[1e-9, 0], [0, 7]]))
    assert region.scale.tolist() == scale


def test_the_step_solves_the_damped_system_at_the_radius():
    model = model_at([1, 2], [5, -3, 8], [[3, 1], [1, 4], [2, 2]])
    strategy = begun(model)
    strategy.region.radius = 0.5
    step, damping = strategy.propose(model), np.diag(strategy.scaling(model))

    def h(mu):
        return np.linalg.solve(model.hessian + mu * damping, model.b)

    def mu_at(length):
        return brentq(lambda mu: math.sqrt(h(mu) @ damping @ h(mu)) - length, 0, 1e6)

    assert mu_at(0.525) <= strategy.mu <= mu_at(0.5)
    assert step.h == pytest.approx(h(strategy.mu))
    after = model.residual + model.jacobian @ step.h
    assert step.predicted == pytest.approx(model.chi2 - after @ after)


@pytest.mark.parametrize(
    ("target", "rho", "revised"), [(2, 0.74, 0.375), (2, 0.75, None), (3.1, 0.5, None)]
)
def test_the_curvature_step_on_a_square_root(target, rho, revised):
    """For r = x² − t at x = 1: h = (t − 1)/2 misses by h², so the correction is −h²/2."""
    model = model_at([1], [1 - target], [[2]])
    strategy = begun(model)
    strategy.region.radius = 100
    step = strategy.propose(model)
    reached = model_at(1 + step.h, (1 + step.h) ** 2 - target, [[0]]).point
    revision = strategy.revise(model, trial(step.h, rho), reached)
    assert (revision and revision.h[0]) == pytest.approx(revised)


def test_the_curvature_step_shortens_the_way_along_a_bent_valley():
    class Straight(Robust):
        def revise(self, model, trial, reached):
            return None

    def evaluations(strategy):
        return lmhw.solve(
            lambda p: [1000 * (p[1] - p[0] ** 2), 1 - p[0]], [-1.2, 1], None, strategy
        ).evaluations

    assert evaluations(Robust) < evaluations(Straight) / 2


def test_patience_runs_out_unless_chi2_halves_and_asking_changes_nothing():
    model = model_at([1], [3], [[2]])
    strategy = begun(model)
    for chi2 in [8] * 30 + [4] + [3] * 50:
        step = strategy.propose(model)
        assert not any(strategy.exhausted(model, step) for _ in range(60))
        strategy.on_accept(trial(step.h, 0.5, chi2))
    assert strategy.exhausted(model, strategy.propose(model))


@pytest.mark.parametrize(("rho", "accepted"), [(0.9e-4, False), (1.1e-4, True)])
def test_the_least_gain_to_accept(rho, accepted):
    strategy = begun(HERE)
    strategy.propose(HERE)
    assert strategy.accepts(trial([1, 1], rho)) == accepted


@pytest.mark.parametrize(("chi2", "preferred"), [(8, True), (9.5, False), (math.nan, False)])
def test_a_corrected_step_is_judged_only_if_it_is_lower(chi2, preferred):
    assert Robust().prefers(trial([1], 0.5, chi2), trial([1], 0.5, 9)) == preferred


def test_the_two_ways_to_cut_a_step_at_the_bounds():
    box, x, step = Box(np.full(3, -2.0), np.ones(3)), np.zeros(3), np.array([5.0, -4, 0.5])
    assert box.project(x, step).tolist() == [1, -2, 0.5]
    assert box.shorten(x, step) == pytest.approx(step / 5)
