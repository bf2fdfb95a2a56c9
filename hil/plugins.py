"""Links and profiles are found by name among the entry points, the bench's own included."""

from importlib.metadata import entry_points
from typing import Any


def names(group: str) -> list[str]:
    return sorted(entry_points(group=f"etcs_hil.{group}").names)


def load(group: str, name: str) -> Any:
    """Raises ValueError."""
    for point in entry_points(group=f"etcs_hil.{group}", name=name):
        try:
            return point.load()
        except (ImportError, AttributeError) as error:
            raise ValueError(f"{name} is installed but cannot be loaded: {error}") from None
    raise ValueError(f"{name[:40]!r} is not among the {group}: {', '.join(names(group))}")
