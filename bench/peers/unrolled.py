"""`unroll` beside a loop by hand, on implicit diffusion with a five-point stencil."""

import importlib
import statistics
import sys
from collections.abc import Callable
from typing import Any

from measure import BUILD, peak, row, seconds_of, table

sys.path.insert(0, str(BUILD / "python"))
np, torch, jax, ls = map(importlib.import_module, ("numpy", "torch", "jax", "longsteps"))
torch.set_num_threads(1)


def contestants(xp: Any, side: int, n: int) -> list[Callable[[], Any]]:
    b = xp.asarray(np.random.default_rng(0).normal(size=(side, side)).astype("f"))
    steps = list(map(float, ls.schedule(n=n, quadratic=True)))

    def gradient(x: Any, b: Any) -> Any:
        return 5 * x - xp.roll(x, 1, 0) - xp.roll(x, -1, 0) - xp.roll(x, 1, 1) - xp.roll(x, -1, 1) - b

    def ours(x: Any, b: Any) -> Any:
        return ls.unroll(lambda x: gradient(x, b), x, L=9, n=n, quadratic=True)

    def by_hand(x: Any, b: Any) -> Any:
        if xp is jax.numpy:
            return jax.lax.scan(lambda x, h: (x - h / 9 * gradient(x, b), None), x, xp.asarray(steps))[0]
        for h in steps:
            x = x - h / 9 * gradient(x, b)
        return x

    start = 0 * b
    loops = map(jax.jit, (ours, by_hand)) if xp is jax.numpy else (ours, by_hand)
    return [lambda loop=loop: float(loop(start, b)[0, 0]) for loop in loops]  # type: ignore[misc]


if __name__ == "__main__":
    table("The time of `unroll` over that of a loop by hand", "Library", "100^2", "2000^2")
    for name, library in (("NumPy", np), ("PyTorch", torch), ("JAX, under jit", jax.numpy)):
        pairs = [(contestants(library, 100, 200), 41), (contestants(library, 2000, 10), 7)]
        row(
            name,
            *(
                f"{statistics.median(seconds_of(a) / seconds_of(b) for _ in range(rounds)):.2f}"
                for (a, b), rounds in pairs
            ),
        )
    mine, theirs = map(peak, contestants(np, 2000, 5))
    print(f"\nIn NumPy it holds {(mine - theirs) / 16e6:.1f} arrays more.")
