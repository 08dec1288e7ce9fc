"""Writes vectors.tsv: what pynumpress makes of seeded synthetic arrays.

Columns: codec, optimal fixed point, input, encoded bytes, decoded values.
"""

import random
from itertools import accumulate
from pathlib import Path

import numpy as np
import pynumpress


def row(codec: str, values: list[float]) -> str:
    array = np.array(values, dtype=np.float64)
    optimal = getattr(pynumpress, f"optimal_{codec}_fixed_point", None)
    fixed_point = [optimal(array)] if optimal else []
    encoded = getattr(pynumpress, f"encode_{codec}")(array, *fixed_point)
    # pynumpress cannot decode its own encoding of a single linear value.
    single = codec == "linear" and len(values) == 1
    decoded = [] if single else getattr(pynumpress, f"decode_{codec}")(encoded)
    numbers = [" ".join(repr(float(x)) for x in xs) for xs in (fixed_point, values, decoded)]
    return "\t".join([codec, numbers[0], numbers[1], bytes(encoded).hex(), numbers[2]])


def main() -> None:
    rng = random.Random(1)
    rows = []
    for count in (1, 2, 3, 4, 9, 40):
        steps = [rng.expovariate(1) * 10 ** rng.randint(-3, 2) for _ in range(count)]
        rows.append(row("linear", [round(100 + mz, 6) for mz in accumulate(steps)]))
        rows.append(row("linear", [round(rng.uniform(0, 2000), 4) for _ in range(count)]))
        rows.append(row("linear", [0.25 + 3.4 * cycle for cycle in range(count)]))
        for codec in ("pic", "slof"):
            rows.append(row(codec, [round(10 ** rng.uniform(-1, 9.3), 1) for _ in range(count)]))
            rows.append(row(codec, [rng.choice([0, 0, 0.4, 0.5, 1.5]) for _ in range(count)]))
    Path(__file__).with_name("vectors.tsv").write_text("\n".join(rows) + "\n")


if __name__ == "__main__":
    main()
