"""The expectation windows (3.4.4.4.3) inside which the virtual balise reader may detect a group."""

from etcs.virtual_balises import ExpectationWindows, ReaderTolerance
from onboard.kernel.state import OnBoard


def on_tolerance(ob: OnBoard, reader: ReaderTolerance) -> None:
    ob.linking.tolerances = dict.fromkeys(reader.groups, reader.tolerance_m)


def tell_reader(ob: OnBoard, *, uses_linking: bool) -> None:
    """Without linking there is no window, and the GNSS position alone decides."""
    linking, closed = ob.linking, []
    if uses_linking and not linking.expected[0].is_for_repositioning:
        antenna = ob.position.place(ob.odometry)
        opened = {
            link.identity
            for link in linking.expected
            if link.has_opened(antenna, linking.tolerances.get(link.identity, 0))
        }
        closed = [identity for identity in linking.tolerances if identity not in opened]
    if closed != linking.closed_windows:
        linking.closed_windows = closed
        ob.emit(ExpectationWindows(tuple(closed)))
