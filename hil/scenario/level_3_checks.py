"""The checks of level 3, and of where trains stand at the start on a plain line."""

from collections.abc import Sequence
from itertools import pairwise

from hil.scenario.checks import Checks
from hil.world.train import Train
from trackside.line import Blocks
from trackside.ways import level_3_sections


class TrafficChecks(Checks):
    def run(self, trains: Sequence[Train]) -> None:
        line, shared = self._line, level_3_sections(self._line)
        if line.level_3 and not shared:
            what = "section" if line.layout else "block from one signal to the next"
            self._fail(("line", "level_3"), f"level_3 needs level 3, for at least one whole {what}")
        if line.layout is None:
            self._starts(trains, shared)
        elif (
            line.level_3 and not line.level_3.detection and len(shared) < len(line.layout.sections)
        ):
            cause = "a layout without train detection must be in level 3 throughout"
            self._fail(("line", "level_3", "detection"), cause)

    def _starts(self, trains: Sequence[Train], shared: set[str]) -> None:
        blocks, occupants = Blocks(self._line), dict[int, str]()
        for index, train in enumerate(trains):
            for block in blocks.under(train.start_m, train.length_m):
                other = occupants.setdefault(block, train.id)
                if other != train.id and str(block) not in shared:
                    self._fail(("trains", index), f"no signal separates {train.id} from {other}")
        ordered = sorted(enumerate(trains), key=lambda item: item[1].start_m)
        for (_, lower), (index, upper) in pairwise(ordered):
            if upper.start_m - upper.length_m < lower.start_m:
                self._fail(("trains", index), f"{upper.id} and {lower.id} start on the same track")
