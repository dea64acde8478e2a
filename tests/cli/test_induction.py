"""The inductive steps of docs/theory.md and docs/theory-prox.md, for every kappa and every pair of operands.

Each is an identity of rational functions. All terms are quadratic forms, so scalars can stand for the vectors. A step
takes `slip`, a planted error in one weight, and returns its residuals, which must all be 0.
"""

import unittest
from dataclasses import dataclass

from sympy import QQ, field

FIELD, q, A, t, V, *SYMBOLS = field("q A t V a:n", QQ)
r = 1 - q
m = 1 + A / t  # The joining step of an s-, f- or g-join.
alpha = 1 - q * m


def Y(rate):
    return r + q * rate


@dataclass
class Point:
    """G = y + u. With no prox, u and the penalty's values are 0."""

    x: object = 0
    y: object = 0
    phi: object = 0
    u: object = 0
    psi: object = 0
    M: object = 0

    z = property(lambda self: self.x - self.y)
    g = property(lambda self: q * self.x + r * self.y)
    G = property(lambda self: self.y + self.u)
    f = property(lambda self: self.g**2 / 2 + q * r * self.z**2 / 2 + r * self.phi)

    def after(self, step):
        return (1 - q * step) * self.x - r * step * self.G


STAR = Point()


def C(i, j):
    return i.phi - j.phi - j.y * (i.z - j.z)


def E(i, j):
    return C(i, j) + (i.u - j.u) ** 2 / 2


def operands(prox):
    """The last point p of the left operand, the last point of the right one, and the penalty after p."""
    a, b, c, d, e, f, *rest = SYMBOLS
    u_p, psi_p, psi_next, u_N, psi_N, M_N = rest[:6] if prox else [0] * 6
    return Point(a, b, c, u_p, psi_p, (1 - 1 / m) * psi_p + psi_next / m), Point(d, e, f, u_N, psi_N, M_N), psi_next


def P_against_p(i, p, psi_next, step=m):
    """P_ip. The weighted mean of x_i and x_{i+1} is r (z_i - u_i)."""
    return (i.M - psi_next - r * p.u * (r * (i.z - i.u) - p.after(step))) / r**2


def excess(i, total, moment, smooth_total=None):
    """The weighted sum of K_ij - K_*j over an operand's points j, from the sums of its weights and of its G_j."""
    return (total if smooth_total is None else smooth_total) * i.phi + total * (i.u**2 / 2 + i.M / r**2) - i.z * moment


def end_s(U, n):
    """The terms at the last point, in the hypothesis for kind s."""
    e, Z = r * Y(U) + q * U * U, n.x - n.G
    squares = (Y(U) * Z) ** 2 / 2 + (U * n.G) ** 2 / 2
    products = e * Z * n.G - (e - Y(U) ** 2) * Z * n.u - (U * U - e) * n.G * n.u
    return squares + products + r * r * (U - 1) * (n.phi + n.u**2 / 2) + U * U * n.psi - U * (U - 1) * n.M


def rest_f(W, start, moment, F_N):
    """The right side of the hypothesis for kind f, without psi_0."""
    return start**2 / 2 - W * F_N - r * (start - moment) ** 2 / (2 * Y(W))


def drop(n):
    """R between a point and the next, over the step."""
    return n.psi - n.M - r * n.u * (n.g + r * n.u)


def rest_g(W, n):
    """The hypothesis for kind g is [lambda] = F_0 minus this."""
    return n.f + n.psi + (W - 1) * (drop(n) + (n.g + r * n.u) ** 2 / 2)


def empty_trees(slip):
    p = operands(True)[0]
    smooth = operands(False)[0]
    return [
        end_s(1 + slip, p) - p.x**2 / 2 - p.psi,
        r * C(STAR, smooth) - rest_f(1, smooth.x, smooth.y, smooth.f),
        rest_g(1, smooth) - smooth.f,
    ]


def s_join(slip, prox):
    p, N, psi_next = operands(prox)
    right = A * (t + 1) / (t * t - t - 2 * q * A * t / r)
    U, w, start = t * right, (t * t - 1) / 2, p.after(m)
    w1, w2 = w * r / Y(right) + slip, w * r / alpha
    moment = (start - Y(right) * N.x) / r
    added = (
        w * E(p, N) + w * (m - 1) / alpha * E(N, p) + m * Y(A) / alpha * (E(STAR, p) + P_against_p(STAR, p, psi_next))
    )
    for weight, i in ((w1, p), (w2, N)):
        added += weight * (excess(i, right - 1, moment) + m * P_against_p(i, p, psi_next))
    return [
        -end_s(A, p) + t * t * (start**2 / 2 + psi_next - end_s(right, N)) + r * r * added + end_s(U, N),
        w1 + w2 + Y(A) / alpha - t * t,
        U * U - (A + right + 2 * q * A * right / r) * U - A * right,
        alpha * Y(U) - Y(A) * Y(right),
        A - 1 + Y(A) / alpha * (m + right - 1) - (U - 1),
    ]


def lopsided():
    """The rate of the operand of kind f or g, from the cubic, and d."""
    u = A / t
    return u * u * (2 * r / A + q - q * u / A) / (r - (2 * q + r / A) * u), r * (t - 1) - 2 * q * A


def f_join(slip, prox):
    p, _, psi_next = operands(prox)
    F_N, moment = SYMBOLS[-2:]
    right, d = lopsided()
    W, k, scale = t * t * right, r * t * d / alpha + slip, t * Y(A) / alpha
    v_p = Y(A) * (A + alpha) / alpha
    w_p = v_p + scale * k * Y(right) / (r * t * t)
    added = k * (excess(p, r * (right - 1), moment, right) + w_p / scale * P_against_p(p, p, psi_next))
    added += r * v_p * C(STAR, p) + r * w_p * (p.u**2 / 2 + P_against_p(STAR, p, psi_next))
    # x_0 - r sum c_j G_j is Y(A) x_p, so the new square needs no earlier point.
    square = Y(A) * p.x - v_p * p.y - w_p * p.u - scale * moment
    whole = -end_s(A, p) + t * t * (rest_f(right, p.after(m), moment, F_N) + psi_next) + added
    return [
        whole + W * F_N + r * square**2 / (2 * Y(W)),
        k + r * scale - r * t * t,
        r * (A - 1) + v_p + scale * right - W,
        r * (A - 1) + w_p + scale * r * (right - 1) - r * (W - 1),
        Y(W) - (Y(A) / alpha) ** 2 * Y(right),
    ]


def g_join(slip, prox):
    p, N, psi_next = operands(prox)
    left, d = lopsided()
    k, scale, start = r * t / (A * d), r * r * left / (m - 1) ** 2, p.after(m)
    w1, w2 = k * r * alpha, k * r * Y(A)
    moment = (start - Y(A) * N.x) / r
    added = k * Y(A) * alpha * E(p, N) + (r * Y(A) / d + slip) * E(N, p)
    for weight, i in ((w1, p), (w2, N)):
        added += weight * (excess(i, A - 1, moment) + m * P_against_p(i, p, psi_next))
    whole = -rest_g(left, p) + scale * (start**2 / 2 + psi_next - end_s(A, N)) / r**2 + added
    return [whole + rest_g(t * t * left, N), w1 + w2 - scale]


def dist_join(slip):
    n = operands(False)[0]
    step, e = (Y(A) + A) / (Y(A) + q * A), r * Y(A) + q * A * A
    added = (2 * Y(A) * A + slip) * C(n, STAR) + (e + Y(A) * A) * C(STAR, n)
    return [-end_s(A, n) + added + ((1 + 2 * q * A / r) * n.after(step)) ** 2 / 2]


def ratio_join(slip, prox):
    (p, _, psi_next), R = operands(prox), t
    F_N, moment = SYMBOLS[-2:]
    share = R * R * Y(V) / V  # W / Y(W)
    W, step = r * share / (1 - q * share), (1 + R) / (1 + q * R)
    p.M = (1 - 1 / step) * p.psi + psi_next / step
    k, theta = V / (step - 1) ** 2, (1 - q * step) / Y(W) + slip
    c = q * (V + k * W * theta * (step - 1))
    added = r * k * theta * (excess(p, r * (W - 1), moment, W) + r * step * P_against_p(p, p, psi_next, step))
    added += c * (C(STAR, p) + (1 + 1 / R) * (p.u**2 / 2 + P_against_p(STAR, p, psi_next, step)))
    square = r * k * ((step - 1) * p.y + r * step * p.u + moment) ** 2 / (2 * Y(W))
    return [-rest_g(V, p) + k * (rest_f(W, p.after(step), moment, F_N) + psi_next) + added + square + k * W * F_N]


def mapping_of_s(slip):
    """A step of 1 follows the last point, so M is the next psi."""
    n, U = operands(True)[1], A
    after = n.after(1)
    terms = r * U * E(n, STAR) + r * Y(U) * E(STAR, n) + (U * U + slip) * drop(n) + (Y(U) + U) * n.M / r
    terms += (Y(U) + q * U) * (r * n.u * after - n.M + after**2 / 2) / r
    return [end_s(U, n) - (U * (n.g + r * n.u)) ** 2 / 2 - terms]


def factors_of_s(slip):
    n, U = operands(False)[0], A
    H = U - 1
    W = 1 + 2 * H + q * H * H + slip
    return [
        end_s(U, n)
        - (r * U * C(n, STAR) + r * Y(U) * C(STAR, n) + r * (Y(U) + q * U) * n.z**2 / 2)
        - (U * n.g) ** 2 / 2,
        end_s(U, n)
        - r * H * (Y(U) * C(n, STAR) + q * U * C(STAR, n) + (U + Y(U)) * n.y**2 / 2)
        - (Y(U) * n.x) ** 2 / 2,
        end_s(U, n) - (r * U + q * r * H * U) * C(STAR, n) - r * (n.z - H * n.y) ** 2 / 2 - W * n.f,
    ]


def proximal_factor_of_s(slip):
    """With no kappa, and the free u and M of the last point chosen as in the proof."""
    x, g, f, psi = SYMBOLS[:4]
    n = Point(x, g, f - g * g / 2, x / A - g, psi, (1 - 1 / A) * psi)
    residual = end_s(A, n) - (A + slip) * E(STAR, n) - (2 * A - 1) * (f + psi)
    return [residual.numer.subs(0, 0)]


STEPS = {
    "empty trees": empty_trees,
    "s": lambda slip: s_join(slip, False),
    "proximal s": lambda slip: s_join(slip, True),
    "f": lambda slip: f_join(slip, False),
    "proximal f": lambda slip: f_join(slip, True),
    "g": lambda slip: g_join(slip, False),
    "proximal g": lambda slip: g_join(slip, True),
    "dist": dist_join,
    "ratio": lambda slip: ratio_join(slip, False),
    "proximal ratio": lambda slip: ratio_join(slip, True),
    "mapping of s": mapping_of_s,
    "factors of s": factors_of_s,
    "proximal factor of s": proximal_factor_of_s,
}


class Induction(unittest.TestCase):
    def test_every_step_is_an_identity(self):
        for name, step in STEPS.items():
            self.assertEqual([place for place, residual in enumerate(step(0)) if residual != 0], [], name)

    def test_a_wrong_weight_breaks_it(self):
        for name, step in STEPS.items():
            self.assertTrue(any(residual != 0 for residual in step(1)), name)
