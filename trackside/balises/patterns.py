"""The balise groups that a pattern stands for."""

from collections.abc import Iterator
from itertools import count

from trackside.gnss import BalisePattern
from trackside.line import BaliseGroup


def groups_of(pattern: BalisePattern, first_id: int, length_m: float) -> Iterator[BaliseGroup]:
    """Up to `to_m`, and as far as whole groups lie on a line of that length."""
    for number in count():
        at_m, is_virtual = pattern.from_m + number * pattern.every_m, pattern.is_virtual(number)
        reaction = pattern.virtual_link_reaction if is_virtual else None
        group = BaliseGroup(
            first_id + number,
            at_m,
            pattern.balises,
            given_accuracy_m=None if is_virtual else pattern.location_accuracy_m,
            link_reaction=reaction or pattern.link_reaction,
            virtual=is_virtual,
        )
        if group.true_places()[-1] > length_m or (pattern.to_m is not None and at_m > pattern.to_m):
            return
        yield group
