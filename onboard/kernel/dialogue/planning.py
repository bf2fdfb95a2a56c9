"""The planning information (3.15.10)."""

import math

from etcs.dmi import Gradient, Planning, SpeedChange
from etcs.terms import Mode
from onboard.kernel.dialogue import symbols
from onboard.kernel.dialogue.presentation import WayAhead
from onboard.kernel.state import OnBoard
from onboard.kernel.supervision.plan import Plan

# With these a Display still fits a line of 115200 baud. More come as the train passes the first.
_MOST_SPEEDS, _MOST_GRADIENTS, _MOST_ANNOUNCEMENTS = 12, 16, 10


def planning(ob: OnBoard) -> Planning | None:
    kept = ob.presentation
    if not (ob.mode is Mode.FS or (ob.mode is Mode.OS and kept.toggled_on)):
        return None
    way, front = kept.way_ahead, ob.front
    if ob.plan and (ob.plan is not way.plan or front.min_safe >= way.holds_until):
        way = kept.way_ahead = _way_ahead(ob, ob.plan)
    announced = symbols.announcements(ob, way.end) if ob.track.conditions else ()
    return Planning(
        front.estimated,
        front.min_safe,
        front.max_safe,
        way.ceiling,
        way.speeds,
        way.gradients,
        announced[:_MOST_ANNOUNCEMENTS],
    )


def _way_ahead(ob: OnBoard, plan: Plan) -> WayAhead:
    behind = ob.front.min_safe
    end = plan.end.eoa if plan.end and plan.end.eoa is not None else behind
    speeds = [SpeedChange(at, speed) for at, speed in plan.mrsp if behind < at < end]
    speeds.append(SpeedChange(end, plan.end.speed if plan.end else 0.0))
    if stop := next((each for each in speeds if not each.speed_mps), None):  # 3.15.10.4
        end, speeds = stop.at_m, speeds[: speeds.index(stop) + 1]
    gradients: list[Gradient] = []
    for start, until, permille in ob.track.gradients.spans():
        if until > behind and start < end:
            if gradients and gradients[-1].permille == permille:
                gradients.pop()
            gradients.append(Gradient(min(until, end), round(permille)))
    edges = [speeds[0].at_m, *(each.until_m for each in gradients[:1])]
    return WayAhead(
        plan,
        min((edge for edge in edges if edge > behind), default=math.inf),
        end,
        plan.mrsp.at(behind),
        tuple(speeds[:_MOST_SPEEDS]),
        tuple(gradients[:_MOST_GRADIENTS]),
    )
