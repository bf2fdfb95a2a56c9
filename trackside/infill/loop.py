"""The message of a Euroloop (8.4.3)."""

from collections.abc import Sequence

from etcs.bits import Bits
from etcs.language.codec import encode_telegram
from etcs.language.content import Packet, Telegram
from etcs.language.layout import Values
from etcs.language.messages import LOOP_HEADER
from etcs.language.variables import INFINITE_DISTANCE
from etcs.terms import SYSTEM_VERSION
from trackside.balises.packing import USER_BITS, bits_of
from trackside.description.profiles import group_references
from trackside.description.ruler import Ruler, measured
from trackside.infill.model import Loop
from trackside.infill.sites import Site

_FRAME_BITS = 33 + 8  # the header, and packet 255


class LoopMessage:
    def __init__(self, site: Site, loop: Loop, *, is_at_stop: bool) -> None:
        marker = site.announcer(loop)
        assert marker is not None
        self._header = {
            "Q_UPDOWN": 1,
            "M_VERSION": SYSTEM_VERSION,
            "Q_MEDIA": 1,
            "NID_C": site.view.line.country_of(marker),
            "NID_LOOP": loop.id,
        }
        from_m = site.view.place_of(marker)
        self._own = [_sr_distances(site, from_m, is_at_stop)] if loop.sr_distance else []

    def holds(self, infill: Sequence[Packet]) -> bool:
        return bits_of([*self._own, *infill]) <= USER_BITS - _FRAME_BITS

    def bits(self, infill: Sequence[Packet]) -> Bits:
        """Default information stands alone."""
        own = [] if any(packet.number == 254 for packet in infill) else self._own
        return encode_telegram(Telegram(self._header, [*own, *infill]), LOOP_HEADER)


def _sr_distances(site: Site, from_m: float, is_at_stop: bool) -> Packet:
    """Up to a signal at stop, from each group that can be the LRBG of a train on the loop."""
    view, signal_m = site.view, site.view.along(site.signal.at_m)
    groups = [g for g in view.groups if from_m <= view.place_of(g) < view.place_of(site.main)]
    main, *references = group_references(view.line, [site.main, *groups], None)

    def fields(ruler: Ruler) -> Values:
        lengths = (ruler.length(signal_m - view.place_of(group)) for group in groups)
        distances = [length if is_at_stop else INFINITE_DISTANCE for length in lengths]
        listed = [{**each, "D_SR": d} for each, d in zip(references, distances, strict=True)]
        return {**main, "references": listed}

    return measured(13, from_m, fields)
