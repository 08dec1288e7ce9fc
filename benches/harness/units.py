"""Figures as the page prints them."""

from statistics import geometric_mean

__all__ = ["duration", "geometric_mean", "megabytes", "times"]


def three_digits(value: float) -> str:
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:g}"


def duration(seconds: float) -> str:
    for unit, length in [("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)]:
        if seconds >= length:
            return f"{three_digits(seconds / length)} {unit}"
    return f"{three_digits(seconds * 1e9)} ns"


def megabytes(size: float) -> str:
    return f"{three_digits(size / 1e6)} MB"


def times(ratio: float) -> str:
    return f"{three_digits(ratio)}×"
