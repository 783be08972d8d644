"""Stars, the Sun and Earth orientation: the data, and apparent places from them."""

from pathlib import Path

DATA = Path(__file__).parent / "data"
