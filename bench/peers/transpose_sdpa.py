"""Rewrites an export of `certify` with the Gram entries and the values as its unknowns.

That halves the order of CSDP's linear systems, so it is CSDP's best form. The optimum changes sign.
"""

from pathlib import Path


def transpose(source: Path, target: Path) -> None:
    _, count, _, sizes, right_sides, *lines = source.read_text().splitlines()
    order = int(sizes.split()[0])
    unknowns = [(1, i, j) for j in range(1, order + 1) for i in range(1, j + 1)] + [(2, i, i) for i in range(1, order)]
    number = {place: k for k, place in enumerate(unknowns, 1)}
    entries = [
        (int(row), (int(block), int(i), int(j)), float(value) * (1 if i == j else 2))
        for row, block, i, j, value in map(str.split, lines)
    ]
    slack_sign = {row: value for row, place, value in entries if place not in number}
    costs = [0.0] * len(unknowns)
    out = [f"{number[block, i, j]} 1 {i} {j} 1" for block, i, j in unknowns if block == 1]
    out += [
        f"0 2 {row} {row} {-slack_sign[row] * float(b)}" for row, b in enumerate(right_sides.split(), 1) if float(b)
    ]
    for row, place, value in entries:
        if row == 0:
            costs[number[place] - 1] = -value
        elif place in number:
            out.append(f"{number[place]} 2 {row} {row} {-slack_sign[row] * value}")
    target.write_text("\n".join([str(len(unknowns)), "2", f"{order} -{count}", " ".join(map(str, costs)), *out, ""]))
