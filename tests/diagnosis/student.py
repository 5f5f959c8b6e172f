"""The C++ sample written out afresh, sharing no code with lmhw, with switches for its mistakes."""

import functools
import math

import numpy as np


@functools.cache
def noise(library, count):
    multiplier, state, draws = 48271 if library == "libc++" else 16807, 1, []

    def uniform():
        nonlocal state
        low = state * multiplier % 2147483647
        state = low * multiplier % 2147483647
        return ((low - 1) + (state - 1) * 2147483646.0) / 2147483646.0**2

    while len(draws) < count:
        p, q = 2 * uniform() - 1, 2 * uniform() - 1
        if 0 < (t := p * p + q * q) <= 1:
            pair = (p, q) if library == "libc++" else (q, p)
            draws += [value * math.sqrt(-2 * math.log(t) / t) for value in pair]
    return np.array(draws[:count])


def fifths(mu, good, rho):
    return mu / 5 if good else mu * 7


def next_mu(strategy, mistake, good, mu, nu, rho, alpha, rise):
    floor = min if mistake == "min-for-max" else max
    if strategy in ("course", "nielsen"):
        cap = 2 / 3 if strategy == "course" else math.inf
        return mu * max(1 / 3, min(cap, 1 - (2 * rho - 1) ** 3)) if good else mu * nu
    if strategy == "marquardt":
        return mu / 3 if rho > 0.75 else mu if rho >= 0.25 else 2 * mu
    if strategy in ("levenberg", "gavin-1"):
        return floor(mu / 9, 1e-7) if good else min(11 * mu, 1e7)
    if callable(strategy):
        return strategy(mu, good, rho)
    return floor(mu / (1 + alpha), 1e-7) if good else mu + abs(rise) / (2 * alpha)


@np.errstate(all="ignore")
def log(
    *mistakes,
    model="exp",
    points=100,
    spacing=0.01,
    sigma=1.0,
    truth=(1.0, 2.0, 1.0),
    start=(0.0, 0.0, 0.0),
    noise_library="libstdc++",
    strategy="course",
    mu0=None,
    tau=1e-5,
    step_tolerance=1e-6,
    max_rejections=11,
    max_iterations=30,
    accept_above=0.0,
    printed_truth=None,
    draws=None,
    diagonal=False,
    alpha_floor=0.1,
    guard=1e-3,
    root_stop=1e-6,
    slip=lambda columns: columns,
):
    x = np.arange(points) * spacing
    powers, mistake = np.column_stack([x * x, x, x**0]), mistakes[0] if mistakes else None

    def curve(abc, part):
        exp = model == "exp" or f"{part}-not-changed" in mistakes
        return np.exp(powers @ abc) if exp else powers @ abc

    def jacobian(abc):
        exp = model == "exp" or {"jacobian-not-changed", "residual-not-changed"} & set(mistakes)
        columns = powers * np.exp(powers @ abc)[:, None] if exp else powers
        columns = columns[:, ::-1] if "jacobian-order" in mistakes else columns
        return slip(-columns if "jacobian-sign" in mistakes else columns)

    def chi2_at(abc):
        return np.sum((curve(abc, "residual") - y) ** 2)

    y = curve(truth, "data") + sigma * (noise(noise_library, points) if draws is None else draws)
    abc, nu, lines = np.array(start, float), 2, ["Test CurveFitting start..."]
    chi2 = first_chi2 = chi2_at(abc)
    mu = mu0 or (1e-3 if strategy == "gavin-1" else tau * (jacobian(abc) ** 2).sum(0).max())
    for iteration in range(max_iterations):
        lines.append(f"iter: {iteration} , chi= {chi2:g} , Lambda= {mu:g}")
        hessian, b = jacobian(abc).T @ jacobian(abc), jacobian(abc).T @ (y - curve(abc, "residual"))
        damping = np.diag(hessian) if diagonal or strategy == "gavin-1" else np.ones(3)
        kept, added = False, damping * ("damping-not-added" not in mistakes)
        for _ in range(max_rejections):
            h, alpha = np.linalg.inv(hessian + np.diag(mu * added)) @ b, 1
            if h @ h <= step_tolerance:
                break
            if str(strategy).startswith("gavin-2"):
                rise = (chi2_at(abc + h) - chi2) * (-1 if mistake == "alpha-sign" else 1)
                alpha = b @ h / (rise / (2 if strategy == "gavin-2" else 1) + 2 * b @ h)
                alpha = max(alpha_floor, alpha)
                h = alpha * h
            new = chi2_at(abc + h)
            rho = (chi2 - new) / (h @ (mu * damping * h + b) + guard)
            good = rho > (0.75 if mistake == "rejects-good-steps" else accept_above)
            mu = next_mu(strategy, mistake, good, mu, nu, rho, alpha, new - chi2)
            nu = nu * 2 if not good else nu if mistake == "nu-not-reset" else 2
            if not good and "partial-rollback" in mistakes:
                abc = abc + h / 1000
            if kept := good or mistake in ("accepts-uphill", "returns-true"):
                stale = mistake == "chi-not-updated" or (mistake == "returns-true" and not good)
                abc, chi2 = abc + h, chi2 if stale else new
                break
        if not kept or math.sqrt(chi2) <= root_stop * first_chi2:
            break
    lines += [
        "problem solve cost: 1.2 ms",
        "   makeHessian cost: 0.7 ms",
        "-------After optimization, we got these parameters :",
        " ".join(f"{value:g}" for value in abc),
        "-------ground truth: ",
        ",  ".join(map(str, printed_truth or truth)),
    ]
    return "\n".join(lines) + "\n"
