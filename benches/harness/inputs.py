"""The shapes of the synthetic runs."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Shape:
    """The options of `aird synthesize`."""

    windows: int = 24
    cycles: int = 1000
    points: int = 1500
    peptides: int | None = None
    single_precision_mz: bool = True

    def small(self) -> "Shape":
        """The same kind of run, at the size that `--quick` uses."""
        return replace(
            self,
            windows=max(2, self.windows // 6),
            cycles=max(4, self.cycles // 10),
            points=self.points // 5,
            peptides=None if self.peptides is None else max(1, self.peptides // 60),
        )

    def flags(self) -> list[str]:
        flags = [f"--windows={self.windows}", f"--cycles={self.cycles}", f"--points={self.points}"]
        if self.peptides is not None:
            flags.append(f"--peptides={self.peptides}")
        if self.single_precision_mz:
            flags.append("--single-precision-mz")
        return flags


STANDARD = Shape()
