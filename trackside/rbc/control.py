"""What the RBC exchanges with train detection, the lineside and the interlocking."""

from collections.abc import Callable, Mapping

from etcs.component import Routed, Signal
from etcs.entries import NoteEntry, seconds
from etcs.signals import BlockOccupancy
from trackside.interlocking.signals import AuthorityHeld, InterlockingState, SectionOccupancy
from trackside.rbc.course import Course
from trackside.rbc.occupation import Stabled
from trackside.rbc.territory import Territory
from trackside.routing import Routing
from trackside.signalling import Signalling, WayAhead


class Control:
    """Its owner takes over `handlers`, and calls `publish` after every change."""

    def __init__(
        self, territory: Territory, stabled: Mapping[str, Stabled], emit: Callable[[Signal], None]
    ) -> None:
        self._territory = territory
        self._emit = emit
        self._courses: dict[str, Course] = {}
        self._detected: set[str] = set()  # the sections whose detection has just changed
        self._claimed: dict[str, tuple[str, ...]] = {}
        self._last_heard = ""
        self.handlers: dict[type[Signal], Callable[..., None]] = {}
        if isinstance(territory.signals, Routing):
            self.handlers[InterlockingState] = self._on_interlocking
            if not territory.is_blind:
                self.handlers[SectionOccupancy] = self._on_sections
        else:
            self.handlers = {BlockOccupancy: self._on_blocks, WayAhead: self._on_way_ahead}
        for name, place in stabled.items() if territory.shared else ():
            self.course(name).register(place)

    def course(self, train: str) -> Course:
        if train not in self._courses:
            self._courses[train] = Course(train, self._territory)
        return self._courses[train]

    def publish(self, now: int) -> None:
        """Draw the consequences of what has changed, for the holds and for the interlocking."""
        territory = self._territory
        if not (self._detected or territory.holdings.changed):
            return
        sections, self._detected = self._detected, set()
        territory.detection.free(sections)
        changed, territory.holdings.changed = territory.holdings.changed, {}
        for section in territory.detection.guard(now, sections.union(*changed.values())):
            stretch = f"{section.from_m:.0f} to {section.to_m:.0f} m"
            text = (
                f"the track from {stretch} is blocked: it is occupied, and no train reports there"
            )
            self._emit(NoteEntry(seconds(now), self._last_heard, "rbc", text))
        if isinstance(territory.signals, Routing):
            for train in dict.fromkeys(hold.train for hold in changed if hold.train):
                self._tell_interlocking(train, territory.signals)

    def _tell_interlocking(self, train: str, routing: Routing) -> None:
        course = self._courses[train]
        if (signals := course.signals_claimed()) != self._claimed.get(train, ()):
            self._claimed[train] = signals
            self._emit(Routed(train, AuthorityHeld(signals)))
        if not self._territory.is_blind:
            return
        before, sections = routing.sections_of(train), course.occupation.sections()
        if sections != before:
            routing.occupy(train, sections)
            # Routes release in order, so a section that lay between two reports is shown too.
            if (passed := course.sections_spanning(before, sections)) != sections:
                self._emit(Routed(train, SectionOccupancy(passed)))
            self._emit(Routed(train, SectionOccupancy(sections)))

    def _on_blocks(self, now: int, train: str, occupancy: BlockOccupancy) -> None:
        territory, blocks = self._territory, occupancy.blocks
        assert isinstance(territory.signals, Signalling)
        if territory.is_blind:
            blocks = tuple(block for block in blocks if str(block) not in territory.shared)
        self._detected.update(map(str, set(blocks) ^ set(territory.signals.blocks_of(train))))
        self._last_heard = train
        territory.signals.occupy(train, blocks)

    def _on_way_ahead(self, now: int, train: str, way: WayAhead) -> None:
        assert isinstance(self._territory.signals, Signalling)
        self._territory.signals.bar(train, way.locked)

    def _on_sections(self, now: int, train: str, occupancy: SectionOccupancy) -> None:
        assert isinstance(self._territory.signals, Routing)
        self._territory.signals.occupy(train, occupancy.sections)

    def _on_interlocking(self, now: int, train: str, state: InterlockingState) -> None:
        assert isinstance(self._territory.signals, Routing)
        self._detected |= self._territory.signals.follow(state)
        self._last_heard = train
