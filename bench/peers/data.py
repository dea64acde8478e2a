"""Seeded data files for the comparisons."""

from pathlib import Path

import numpy as np


def made(name: str, megabytes: int) -> str:
    """A data file of about this size, in repeats of 10 MB. LIBSVM rows are like text: 74 of 47236 words."""
    path = Path(f"{megabytes}-{name}")
    if not path.exists():
        draw = np.random.default_rng(1)
        truth = draw.normal(size=47236)
        lines: list[str] = []
        size = 0
        while size < 1e7:
            dense = name.endswith(".csv")
            columns = np.arange(100) if dense else np.unique((47236 * draw.random(75) ** 3).astype(int))
            values = draw.normal(size=100) / (1 + columns / 10) if dense else draw.random(len(columns)) / 5
            label = 1 if values @ truth[columns] > draw.logistic() / 4 else -1
            lines.append(
                ",".join(f"{value:.6g}" for value in [*values, label])
                if dense
                else " ".join([str(label), *(f"{j + 1}:{value:.7g}" for j, value in zip(columns, values))])
            )
            size += len(lines[-1]) + 1
        path.write_text(("\n".join(lines) + "\n") * (megabytes // 10))
    return str(path)
