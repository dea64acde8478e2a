"""Methods as ordinary code, with L = 1. Both longsteps and PEPit can run them."""

import math


def gradient_descent(x0, gradient):
    x = x0
    for h in (1.4, 2.4, 1.5):
        x = x - h * gradient(x)
    return x


def heavy_ball(x0, gradient):
    x = previous = x0
    for _ in range(5):
        x, previous = x - gradient(x) + 0.5 * (x - previous), x
    return x


def fista(x0, gradient, prox):
    x, y, t = x0, x0, 1
    for _ in range(5):
        previous, x = x, prox(y - gradient(y), 1)
        old, t = t, (1 + math.sqrt(1 + 4 * t * t)) / 2
        y = x + (old - 1) / t * (x - previous)
    return x


def triple_momentum(x0, gradient, kappa=10):
    """Van Scoy, Freeman and Lynch, 2018."""
    rho = 1 - 1 / math.sqrt(kappa)
    beta, gamma, delta = rho**2 / (2 - rho), rho**2 / ((1 + rho) * (2 - rho)), rho**2 / (1 - rho**2)
    xi = previous = x0
    for _ in range(5):
        y = (1 + gamma) * xi - gamma * previous
        xi, previous = (1 + beta) * xi - beta * previous - (1 + rho) * gradient(y), xi
    return (1 + delta) * xi - delta * previous
