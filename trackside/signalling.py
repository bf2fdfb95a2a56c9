"""Automatic block: a signal clears when it is not held at stop and its block is free."""

from trackside.line import Aspect, Blocks, Line, LineSignal


class Signalling:
    def __init__(self, line: Line) -> None:
        self._blocks = Blocks(line)
        self._aspects = {signal.id: signal.aspect for signal in line.signals}
        self._occupied: dict[str, tuple[int, ...]] = {}

    def set_aspect(self, signal: str, aspect: Aspect) -> None:
        self._aspects[signal] = aspect

    def occupy(self, train: str, blocks: tuple[int, ...]) -> None:
        self._occupied[train] = blocks

    def first_stop(self, train: str, beyond_m: float, granted_to_m: float) -> LineSignal | None:
        """The first signal that the train may not pass. One passed under authority is behind it."""
        own = self._occupied.get(train, ())
        taken = {b for other, blocks in self._occupied.items() if other != train for b in blocks}
        first = self._blocks.at(beyond_m - 1e-6)
        for block, signal in enumerate(self._blocks.signals[first:], first + 1):
            is_passed = bool(own) and own[-1] >= block and signal.at_m < granted_to_m
            if not is_passed and (self._aspects[signal.id] is Aspect.STOP or block in taken):
                return signal
        return None
