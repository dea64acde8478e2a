"""A second checker of certificates, in exact fractions, written from docs/proofs.md."""

from fractions import Fraction

import numpy as np

MEASURES = {  # final, initial
    "gap": ("gap", "distance"),
    "grad": ("gradient", "gap"),
    "grad-dist": ("gradient", "distance"),
    "dist": ("distance", "distance"),
    "gap-ratio": ("gap", "gap"),
}


def is_semidefinite(matrix):
    while len(matrix):
        pivot, column = matrix[0, 0], matrix[1:, 0]
        if pivot < 0 or (pivot == 0 and any(column)):
            return False
        matrix = matrix[1:, 1:] - np.outer(column, column) / (pivot or 1)
    return True


def proves(proof):
    rows = proof.get("coefficients") or [proof["steps"][:i] for i in range(len(proof["steps"]) + 1)]
    n = len(rows) - 1
    q = 1 / Fraction(proof["kappa"]) if proof["kappa"] else Fraction(0)
    basis = np.eye(2 * n + 2, dtype=int).astype(object) * Fraction(1)
    zero = 0 * basis[0]
    g = [*basis[: n + 1], zero]  # Index -1 is the minimiser.
    extras = [zero, *basis[n + 1 : -1], zero]  # Subgradient k, or the error in step k - 1.
    prox, error = proof.get("prox"), Fraction(proof.get("gradient_error", 0))
    directions = [gradient + extra for gradient, extra in zip(g, extras[1:])] if prox or error else g

    def points(table):
        return [basis[-1] - sum((Fraction(c) * d for c, d in zip(row, directions)), zero) for row in table] + [zero]

    x, z = points(rows), points(proof.get("prox_coefficients", rows))
    rest, f, r = np.outer(zero, zero), [0] * (n + 2), [0] * (n + 2)

    def add_measure(measure, i, weight):
        nonlocal rest
        if measure == "gap":
            f[i] += weight
            r[i] += weight if prox else 0
        else:
            vector = g[i] if measure == "gradient" else x[i]
            rest = rest + weight * np.outer(vector, vector)

    def smooth(i, j):
        dx, dg = x[i] - x[j], g[i] - g[j]
        squares = np.outer(dg, dg) + q * np.outer(dx, dx) - 2 * q * np.outer(dg, dx)
        return np.outer(g[j], dx) + squares / (2 * (1 - q))

    def subtract(multipliers, values, quadratic_part):
        nonlocal rest
        for i, j, weight in multipliers:
            rest = rest + Fraction(weight) * quadratic_part(i, j)
            values[i] -= Fraction(weight)
            values[j] += Fraction(weight)

    def cancel(multipliers, values, quadratic_part):
        for i, left in enumerate(values[:-1]):
            spare = sum(Fraction(weight) for *pair, weight in multipliers if pair == [i, -1])
            subtract([(i, -1, left) if left + spare >= 0 else (-1, i, -left)], values, quadratic_part)

    final, initial = MEASURES[proof["criterion"]]
    add_measure(initial, 0, Fraction(proof["factor"]))
    add_measure(final, n, -1)
    subtract(proof["multipliers"], f, smooth)
    cancel(proof["multipliers"], f, smooth)
    for step in (subtract, cancel):
        step(proof.get("prox_multipliers", []), r, lambda i, j: np.outer(extras[j], z[i] - z[j]))
    weights = [row[-1] for row in proof["multipliers"] + proof.get("prox_multipliers", [])]
    for j, weight in enumerate(proof.get("error_multipliers", [])):
        rest = rest - Fraction(weight) * (error**2 * np.outer(g[j], g[j]) - np.outer(extras[j + 1], extras[j + 1]))
        weights.append(weight)
    return min(weights) >= 0 and is_semidefinite(rest + rest.T)
