"""A scenario's `radio` key: a profile, and the figures that differ from it."""

from typing import Annotated, Any, Literal, get_type_hints

from msgspec import Meta, Struct, defstruct, structs

from trackside.line import Line
from trackside.places import Place

_Seconds = Annotated[float, Meta(ge=0, le=1e9)]
_Milliseconds = Annotated[float, Meta(ge=0, le=600_000)]
_Probability = Annotated[float, Meta(ge=0, le=1)]
Profile = Literal["ideal", "subset037", "typical", "poor"]

MOST_TRACE_ROWS = 200_000


class Hole(Struct, frozen=True):
    from_m: Place
    to_m: Place


class TraceRow(Struct, frozen=True, omit_defaults=True):
    """It holds from its time or its place until the next row's."""

    time_s: _Seconds | None = None
    position_m: Place | None = None
    delay_ms: _Milliseconds | None = None
    loss: _Probability | None = None
    coverage: bool = True


class Network(Struct, frozen=True, kw_only=True):
    """Every figure of the channel. Zero switches an effect off, and the defaults are `ideal`."""

    registration_s: _Seconds = 0  # of one attempt
    registration_failure: _Probability = 0
    setup_s: _Seconds = 0
    setup_jitter_s: _Seconds = 0  # the mean of an exponential addition
    setup_failure: _Probability = 0
    recovery_s: _Seconds = 0  # from a lost call until the mobile can dial
    bit_rate_bps: Annotated[float, Meta(ge=0, le=1e9)] = 0
    delay_ms: _Milliseconds = 50
    jitter_ms: _Milliseconds = 0  # the mean of a random addition
    jitter_shape: Literal["exponential", "uniform", "lognormal"] = "exponential"
    loss: _Probability = 0  # of each attempt to send a message
    bursts_per_hour: Annotated[float, Meta(ge=0, le=36_000)] = 0
    burst_s: _Seconds = 1  # the mean of an exponential length
    cell_m: Annotated[float, Meta(ge=0, le=1e7)] = 0
    cell_borders_m: tuple[Place, ...] = ()  # in place of the even spacing
    handover_s: _Seconds = 0.3
    holes: tuple[Hole, ...] = ()
    drops_per_hour: Annotated[float, Meta(ge=0, le=3600)] = 0
    retransmission: bool = False
    t1_s: Annotated[float, Meta(ge=0.01, le=60)] = 1.5  # SUBSET-037-1 table 8
    n2: Annotated[int, Meta(ge=0, le=100)] = 4
    trace: str | Annotated[tuple[TraceRow, ...], Meta(max_length=MOST_TRACE_ROWS)] = ()

    @property
    def rows(self) -> tuple[TraceRow, ...]:
        assert not isinstance(self.trace, str), "loading a scenario reads the trace's file"
        return self.trace


PROFILES: dict[Profile, Network] = {
    "ideal": Network(),
    # SUBSET-037-1 table 62. The four SaPDUs of the handshake take 2.3 s of its 4 s for the
    # protocols, so the other 1.7 s follow its 8.5 s for the connection.
    "subset037": Network(
        setup_s=10.2, recovery_s=5, bit_rate_bps=4800, delay_ms=500, retransmission=True
    ),
    # The next two are assumptions, but for the bit rate, T1 and N2.
    "typical": Network(
        registration_s=10,
        registration_failure=0.01,
        setup_s=6,
        setup_jitter_s=1,
        setup_failure=0.01,
        recovery_s=1,
        bit_rate_bps=4800,
        delay_ms=300,
        jitter_ms=40,
        loss=0.001,
        bursts_per_hour=25,
        burst_s=0.3,
        cell_m=7000,
        drops_per_hour=0.01,
        retransmission=True,
    ),
    "poor": Network(
        registration_s=15,
        registration_failure=0.1,
        setup_s=9,
        setup_jitter_s=2,
        setup_failure=0.1,
        recovery_s=5,
        bit_rate_bps=4800,
        delay_ms=450,
        jitter_ms=200,
        loss=0.03,
        bursts_per_hour=120,
        burst_s=1,
        cell_m=3000,
        handover_s=1,
        drops_per_hour=0.5,
        retransmission=True,
    ),
}
_LIFE_SIGN_S: dict[Profile, float] = {"subset037": 4}  # E.1.1.7

_Figures: Any = defstruct(
    "_Figures",
    [("profile", Profile, "ideal")]
    + [
        (name, kind | None, None)
        for name, kind in get_type_hints(Network, include_extras=True).items()
    ],
    frozen=True,
)


class RadioSettings(_Figures):  # type: ignore[misc]
    """`profile`, and any key of `Network`. One that is None has the profile's value."""

    @property
    def changes(self) -> dict[str, Any]:
        figures = ((name, getattr(self, name)) for name in Network.__struct_fields__)
        return {name: value for name, value in figures if value is not None}

    @property
    def network(self) -> Network:
        return structs.replace(PROFILES[self.profile], **self.changes)

    def paced(self, line: Line) -> Line:
        """With the profile's interval between the RBC's messages, unless the line has its own."""
        life_sign_s = line.rbc.life_sign_s or _LIFE_SIGN_S.get(self.profile)
        return structs.replace(line, rbc=structs.replace(line.rbc, life_sign_s=life_sign_s))
