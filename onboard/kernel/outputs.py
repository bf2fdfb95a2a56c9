"""What the kernel shows: to the driver, and to the bench."""

from etcs.dmi import Display, RadioStatus
from etcs.signals import KernelPosition
from etcs.terms import modes
from onboard.kernel.dialogue import interaction
from onboard.kernel.state import OnBoard
from onboard.kernel.supervision.plan import CALCULATED

OUT_OF_SERVICE = modes("NP SF IS")


def display(ob: OnBoard, *, brake_commanded: bool) -> Display:
    end = ob.plan.end if ob.plan else None
    no_session = RadioStatus.LOST if ob.connection_has_failed else RadioStatus.NO_CONNECTION
    return Display(
        ob.mode,
        ob.level.value,
        ob.speed,
        ob.supervision,
        end.eoa - ob.front.estimated if end and end.eoa is not None else None,
        brake_commanded,
        ob.session.status if ob.session else no_session,
        ob.acknowledgements.shown,
        ob.texts,
        interaction.window(ob),
    )


def position(ob: OnBoard) -> KernelPosition:
    if not ob.position.is_valid or ob.mode in OUT_OF_SERVICE:
        return KernelPosition(ob.clock.now)
    lrbg, authority = ob.position.lrbg, ob.authority
    estimated, min_safe, max_safe = ob.front
    return KernelPosition(
        ob.clock.now,
        lrbg.identity,
        ob.position.orientation > 0,
        estimated - lrbg.location,
        min_safe - lrbg.location,
        max_safe - lrbg.location,
        authority.eoa - lrbg.location if authority else None,
        authority.svl - lrbg.location if authority and not authority.speed else None,
        authority is not None and authority.release_speed not in (0, CALCULATED),
    )
