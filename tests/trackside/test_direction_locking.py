from etcs.component import Routed
from etcs.signals import BlockOccupancy, Cab, DeskSwitches
from tests.support.rbc import Desk
from tests.trackside.sent import load
from trackside.line import Aspect
from trackside.lineside import Lineside
from trackside.places import Direction

SIGNALS = [
    {"id": f"{way}{at_m}", "at_m": at_m, "direction": way}
    for at_m in (1500, 3000, 4500, 6000)
    for way in ("up", "down")
]  # so the blocks that have a length are 0, 2, 4, 6 and 8


def facing():
    desk = Desk({"signals": SIGNALS})
    desk.detect("east", 0)
    desk.detect("west", 8)
    desk.report("east", 1000, speed_mps=20)
    assert desk.grant("east") == (6000, 6000)
    desk.report("west", 7000, way="down")
    return desk


def test_the_rbc_gives_the_track_between_two_facing_trains_to_one():
    desk = facing()
    assert desk.grant("west") == (6050, 6000)
    assert desk.grant("east") == (6000, 6000)


def test_the_track_passes_to_the_other_only_when_the_first_knows_that_it_has_lost_it():
    desk = facing()
    desk.territory.signals.set_aspect("up3000", Aspect.STOP)
    assert (desk.grant("east"), desk.grant("west")) == ((3000, 3000), (6050, 6000))
    desk.acknowledge("east")
    assert desk.grant("west") == (3050, 3000)


def test_lineside_signals_keep_a_block_between_facing_trains():
    trains = {"east": Direction.UP, "west": Direction.DOWN}
    lineside, stops = Lineside(load({"level": 1, "signals": SIGNALS}), trains), {}

    def tell(train, signal):
        stops.update((e.train, e.signal.stops) for e in lineside.step(0, Routed(train, signal)))

    tell("west", BlockOccupancy((8,)))
    tell("east", BlockOccupancy((0,)))
    assert (stops["east"][0], stops["west"][0]) == ("up4500", "down6000")
    tell("east", DeskSwitches(powered=True, cab=Cab.NONE))
    assert stops["west"] == ("down1500",)
