"""The variables of the test messages (8.3.3). Train data are coded as in SUBSET-026 and -027."""

from collections.abc import Container

from etcs.language.variables import VARIABLES as ETCS_VARIABLES
from etcs.language.variables import Variable
from etcs.units import MILLISECOND

T_TEST_UNIT = 10 * MILLISECOND
D_TEST_UNIT_M = 0.01

# Most two-bit variables. YES is start, power up, apply, inhibit, lower, open, forward, braking.
NOT_AVAILABLE, YES, NO, FAILED = range(4)
FAILED_IN_3_BITS = 7

_TWO_BIT_CODES = """
    M_STARTTEST M_POWERUPEVC M_SYSTEMFAILURE M_ISOLATION_CM M_ISOLATION_ST M_SLEEPING_ST
    M_PASSIVESHUNTING_ST M_NONLEADING_ST M_TRAININTEGRITY_ST M_TRACTION_ST M_SETSPEED_ST
    M_REGENERATIVEBRAKE_ST M_EDDYCURRENTBRAKE_ST M_MAGNETICSHOEBRAKE_ST M_ELECTROPNEUMATICBRAKE_ST
    M_ADDITIONALBRAKE_ST M_SERVICEBRAKE_CM M_EMERGENCYBRAKE_CM M_REGENERATIVEBRAKE_CM
    M_MAGNETICSHOEBRAKE_CM M_PANTOGRAPH_CM M_AIRTIGHTNESS_CM M_MAINPOWERSWITCH_CM
    M_TRACTIONCUTOFF_CM M_COLDMOVEMENT Q_TEST_DIST Q_TEST_VEL Q_TEST_ACC"""


def code(is_so: bool) -> int:
    return YES if is_so else NO


def unknown(name: str) -> int:
    return (1 << VARIABLES[name].bits) - 1


def _declare(names: str, bits: int, spare: Container[int] = ()) -> list[Variable]:
    return [Variable(name, bits, is_spare=spare.__contains__) for name in names.split()]


# fmt: off
_DECLARED = [
    *_declare("NID_TEST_MESSAGE NID_TEST_MESSAGE_ACK", 8),
    *_declare("L_TEST_MESSAGE A_TEST", 12),
    *_declare("T_TEST D_TEST D_TEST_TO_START D_TEST_TO_END", 32),
    *_declare("V_TEST", 18),
    *_declare(_TWO_BIT_CODES, 2),
    *_declare("M_CAB_ST M_SPECIALBRAKE_CM", 3, (5, 6)),
    *_declare("M_DIRECTIONCONTROLLER_ST M_TEST_TRACKCOND M_TRAINDATAENTRYTYPE", 3, (4, 5, 6)),
    *_declare("M_EDDYCURRENTBRAKE_CM M_BRAKE_LAMBDA_CONF N_BRAKE_SECTIONS", 3),
    *_declare("P_BRAKEPRESSURE", 6, (61,)),
    *_declare("V_SETSPEED V_BRAKE_EMERGENCY_COMP V_BRAKE_SERVICE_COMP", 10),
    *_declare("""M_REGENERATIVEBRAKE M_EDDYCURRENTBRAKE M_MAGNETICSHOEBRAKE M_ELECTROPNEUMATICBRAKE
        Q_PLATFORM""", 2),
    *_declare("""Q_SPECADDBRAKEINDADH Q_TRACTIONCUTOFFINTERFACE Q_SERVICEBRAKEINTERFACE
        Q_SERVICEBRAKEFEEDBACK Q_BRAKE_CAPT_TYPE""", 1),
    *_declare("T_TRACTION_CUT_OFF T_BRAKE_SERVICE T_BRAKE_EMERGENCY", 12),
    *_declare("M_BRAKE_POSITION", 2, (3,)),
    *_declare("M_NOM_ROT_MASS", 5, range(17, 32)),
    *_declare("M_BRAKE_PERCENTAGE", 8, range(251, 256)),
    *_declare("N_BRAKE_CONF M_BRAKE_GAMMA_CONF", 4),
    *_declare("A_BRAKE_EMERGENCY_COMP A_BRAKE_SERVICE_COMP", 8),
    *_declare("M_KDRY_RST M_KWET_RST", 5),
]
# fmt: on
VARIABLES = {**ETCS_VARIABLES, **{variable.name: variable for variable in _DECLARED}}
