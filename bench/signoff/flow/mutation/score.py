"""A share of a random sample, and what it says of the whole."""

from math import ceil, floor, sqrt

Z_95 = 1.96


def interval(count: int, total: int) -> tuple[float, float]:
    """Wilson's, at 95 %."""
    share, spread = count / total, Z_95**2 / total
    middle = (share + spread / 2) / (1 + spread)
    reach = Z_95 * sqrt((share * (1 - share) + spread / 4) / total) / (1 + spread)
    return max(middle - reach, 0), min(middle + reach, 1)


def describe_share(count: int, total: int) -> str:
    """No figure is rounded in its own favour."""
    low, high = interval(count, total)
    return (f"{count:,} of {total:,} ({10_000 * count // total / 100:.2f}%; "
            f"{floor(1e4 * low) / 100:.2f} to {ceil(1e4 * high) / 100:.2f}% at 95% confidence)")
