"""The mid-point step of IMU preintegration. Every IMU proof starts from this one statement."""

from lmhw.proofs.expression import (
    HALF,
    Expr,
    compose,
    derivative,
    exp,
    log,
    name,
    quaternion_exp,
    symbol,
)

dt = symbol(r"\delta t")
ZERO = symbol(r"\mathbf{0}")

alpha_k = symbol(r"\boldsymbol{\alpha}_{b_i b_k}")
beta_k = symbol(r"\boldsymbol{\beta}_{b_i b_k}")
R_k = symbol(r"\mathbf{R}_{b_i b_k}")
q_k = symbol(r"\mathbf{q}_{b_i b_k}")  # the same attitude as R_k
accel_bias, gyro_bias = symbol(r"\mathbf{b}^a_k"), symbol(r"\mathbf{b}^g_k")

accel_k, accel_k1 = symbol(r"\mathbf{a}^{b_k}"), symbol(r"\mathbf{a}^{b_{k+1}}")
gyro_k, gyro_k1 = symbol(r"\boldsymbol{\omega}^{b_k}"), symbol(r"\boldsymbol{\omega}^{b_{k+1}}")
jerk = symbol(r"\dot{\mathbf{a}}")  # for smooth motion, accel_k1 = accel_k + jerk·δt

NOISES = accel_noise_k, gyro_noise_k, accel_noise_k1, gyro_noise_k1, accel_walk, gyro_walk = (
    symbol(r"\mathbf{n}^a_k"),
    symbol(r"\mathbf{n}^g_k"),
    symbol(r"\mathbf{n}^a_{k+1}"),
    symbol(r"\mathbf{n}^g_{k+1}"),
    symbol(r"\mathbf{n}_{\mathbf{b}^a_k}"),
    symbol(r"\mathbf{n}_{\mathbf{b}^g_k}"),
)
ERRORS = d_alpha, d_theta, d_beta, d_accel_bias, d_gyro_bias = (
    symbol(r"\delta\boldsymbol{\alpha}_{b_k}"),
    symbol(r"\delta\boldsymbol{\theta}_{b_k}"),
    symbol(r"\delta\boldsymbol{\beta}_{b_k}"),
    symbol(r"\delta\mathbf{b}^a_k"),
    symbol(r"\delta\mathbf{b}^g_k"),
)

omega = name(
    r"\boldsymbol{\omega}",
    HALF * (gyro_k + gyro_noise_k + gyro_k1 + gyro_noise_k1) - gyro_bias,
)
R_k1 = name(r"\mathbf{R}_{b_i b_{k+1}}", R_k * exp(omega * dt))
accel = name(
    r"\mathbf{a}",
    HALF * R_k * (accel_k + accel_noise_k - accel_bias)
    + HALF * R_k1 * (accel_k1 + accel_noise_k1 - accel_bias),
)
alpha_k1 = name(r"\boldsymbol{\alpha}_{b_i b_{k+1}}", alpha_k + beta_k * dt + HALF * accel * dt**2)
beta_k1 = name(r"\boldsymbol{\beta}_{b_i b_{k+1}}", beta_k + accel * dt)
accel_bias_k1 = name(r"\mathbf{b}^a_{k+1}", accel_bias + accel_walk * dt)
gyro_bias_k1 = name(r"\mathbf{b}^g_{k+1}", gyro_bias + gyro_walk * dt)
STATEMENT = (omega, R_k1, accel, alpha_k1, beta_k1, accel_bias_k1, gyro_bias_k1)

# The noise-free values, about which the step is linearised. They print like the noisy ones.
mean_omega = name(omega.label, omega.substitute(dict.fromkeys(NOISES, ZERO)))
mean_R_k1 = name(R_k1.label, R_k1.substitute({omega: mean_omega}))
mean_q_k1 = name(r"\mathbf{q}_{b_i b_{k+1}}", compose(q_k, quaternion_exp(mean_omega * dt)))

_PERTURBED = {
    alpha_k: alpha_k + d_alpha,
    R_k: R_k * exp(d_theta),
    beta_k: beta_k + d_beta,
    accel_bias: accel_bias + d_accel_bias,
    gyro_bias: gyro_bias + d_gyro_bias,
}
for _named in STATEMENT:
    _PERTURBED[_named] = name(_named.label, _named.substitute(_PERTURBED))

# The state after the step, given the errors before it. The attitude is measured from its
# noise-free value, on the right.
OUTCOMES = (
    _PERTURBED[alpha_k1],
    log(mean_R_k1.T * _PERTURBED[R_k1].definition),
    _PERTURBED[beta_k1],
    _PERTURBED[accel_bias_k1],
    _PERTURBED[gyro_bias_k1],
)


def true_block(row: int, variable: Expr) -> Expr:
    """The derivative of one part of the state, numbered from 1, by an error or a noise."""
    return derivative(OUTCOMES[row - 1], variable)
