"""What each elementary block gives, by its documentation or a closed form.

Inputs are held, and change at 0, 1, 2... seconds. Outputs are those of the same times, once the
event there is over. `scanned` has the outputs that differ when the block is scanned every second.
"""

import math
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from math import exp, pi


@dataclass
class Case:
    block: str
    parameters: str
    inputs: dict
    outputs: dict
    scanned: dict = field(default_factory=dict)
    tolerance: float = 1e-12

    def __post_init__(self):
        for signals in (self.inputs, self.outputs, self.scanned):
            for name, values in signals.items():
                signals[name] = [float(value) for value in values]


def unary(block, function, values, parameters=""):
    return Case(block, parameters, {"u": values}, {"y": map(function, values)})


def binary(block, function, pairs):
    u1, u2 = zip(*pairs, strict=True)
    return Case(block, "", {"u1": u1, "u2": u2}, {"y": map(function, u1, u2)})


def vector(name, *columns):
    return {f"{name}[{i}]": column for i, column in enumerate(columns, 1)}


def matrix(name, *rows):
    return {
        f"{name}[{i},{j}]": column
        for i, row in enumerate(rows, 1)
        for j, column in enumerate(row, 1)
    }


def routing(kind, a, b, c):
    u = vector("u", a, b, c)
    return [
        Case(f"Routing.{kind}ExtractSignal", "nin=3, nout=2, extract={3,1}", u, vector("y", c, a)),
        Case(
            f"Routing.{kind}Extractor",
            "nin=3",
            u | {"index": [2, 3, 0, 9]},
            {"y": [b[0], c[1], a[2], c[3]]},
        ),
        Case(f"Routing.{kind}ScalarReplicator", "nout=2", {"u": a}, vector("y", a, a)),
        Case(
            f"Routing.{kind}VectorFilter",
            "nin=3, nout=2, msk={true,false,true}",
            u,
            vector("y", a, c),
        ),
        Case(
            f"Routing.{kind}VectorReplicator",
            "nin=3, nout=2",
            u,
            matrix("y", [a, b, c], [a, b, c]),
        ),
    ]


def calendar(start, parameters):
    times = [start + timedelta(seconds=second) for second in range(3)]
    outputs = {name: [getattr(t, name) for t in times] for name in ("year", "month", "day", "hour")}
    outputs["minute"] = [t.minute + t.second / 60 for t in times]
    outputs["weekDay"] = [t.isoweekday() for t in times]
    return Case("Reals.Sources.CalendarTime", parameters, {}, outputs, tolerance=1e-9)


REALS = [-2.5, 0, 0.75, 3]
SHARES = [-1, -0.3, 0.5, 1]
POSITIVE = [0.25, 1, 30]
REAL_PAIRS = [(1.5, 2), (-3, 0.5), (4, 4), (5, -2)]
INTEGERS = [-3, 0, 2, 5]
INTEGER_PAIRS = [(1, 2), (-3, -3), (7, -4)]
TRUTHS = [(0, 0), (0, 1), (1, 0), (1, 1)]
GRID = matrix("u", [[1], [5], [3]], [[4], [2], [6]])
THREE = vector("u", [3, -1], [1, 8], [2, 4])
FLAGS = vector("u", "1101", "1001", "1100")
SECONDS = range(6)
INTEGRATED = 2e-5  # What a tolerance of 1e-6 for each step may add up to.

# Rows of the ASHRAE psychrometric tables: 20 degC at 50 %, and 30 degC at 80 %.
AIR = {"TDryBul": [293.15, 303.15], "phi": [0.5, 0.8]}

CASES = [
    unary(
        "Conversions.BooleanToInteger",
        lambda u: 7 if u else -2,
        [0, 1],
        "integerTrue=7, integerFalse=-2",
    ),
    unary(
        "Conversions.BooleanToReal", lambda u: 1.5 if u else 4, [0, 1], "realTrue=1.5, realFalse=4"
    ),
    unary("Conversions.IntegerToReal", float, INTEGERS),
    Case("Conversions.RealToInteger", "", {"u": [0.5, -0.5, 2.49, -2.5]}, {"y": [1, -1, 2, -3]}),
    Case(
        "Discrete.FirstOrderHold",
        "samplePeriod=2",
        {"u": [1, 9, 5, 9, 3, 9]},
        {"y": [1, 1, 1, 3, 5, 4]},
    ),
    Case("Discrete.Sampler", "samplePeriod=2", {"u": "123456"}, {"y": "113355"}),
    Case(
        "Discrete.TriggeredMax",
        "",
        {"u": [-4, 9, -3, 9, -7], "trigger": "00101"},
        {"y": [-4, -4, 3, 3, 7]},
    ),
    Case(
        "Discrete.TriggeredMovingMean",
        "n=2",
        {"u": "249681", "trigger": "010101"},
        {"y": [2, 3, 3, 5, 5, 3.5]},
    ),
    Case(
        "Discrete.TriggeredSampler", "y_start=9", {"u": "12345", "trigger": "01101"}, {"y": "92225"}
    ),
    Case("Discrete.UnitDelay", "samplePeriod=2, y_start=9", {"u": "123456"}, {"y": "991133"}),
    Case(
        "Discrete.ZeroOrderHold",
        "samplePeriod=2",
        {"u": "123456"},
        {"y": "113355"},
        {"y": "111335"},
    ),
    unary("Integers.Abs", abs, INTEGERS),
    binary("Integers.Add", lambda a, b: a + b, INTEGER_PAIRS),
    unary("Integers.AddParameter", lambda u: u - 4, INTEGERS, "p=-4"),
    Case(
        "Integers.Change",
        "pre_u_start=1",
        {"u": "13320"},
        {"y": "00000", "up": "00000", "down": "00000"},
        {"y": "01011", "up": "01000", "down": "00011"},
    ),
    binary("Integers.Equal", lambda a, b: a == b, INTEGER_PAIRS),
    binary("Integers.Greater", lambda a, b: a > b, INTEGER_PAIRS),
    binary("Integers.GreaterEqual", lambda a, b: a >= b, INTEGER_PAIRS),
    unary("Integers.GreaterEqualThreshold", lambda u: u >= 2, INTEGERS, "t=2"),
    unary("Integers.GreaterThreshold", lambda u: u > 2, INTEGERS, "t=2"),
    binary("Integers.Less", lambda a, b: a < b, INTEGER_PAIRS),
    binary("Integers.LessEqual", lambda a, b: a <= b, INTEGER_PAIRS),
    unary("Integers.LessEqualThreshold", lambda u: u <= 2, INTEGERS, "t=2"),
    unary("Integers.LessThreshold", lambda u: u < 2, INTEGERS, "t=2"),
    binary("Integers.Max", max, INTEGER_PAIRS),
    binary("Integers.Min", min, INTEGER_PAIRS),
    Case("Integers.MultiSum", "nin=3, k={1,-2,3}", THREE, {"y": [7, -5]}),
    binary("Integers.Multiply", lambda a, b: a * b, INTEGER_PAIRS),
    Case(
        "Integers.OnCounter",
        "y_start=3",
        {"trigger": "10101010101", "reset": "00000011100"},
        {"y": "33445533334"},
    ),
    Case("Integers.Sources.Constant", "k=-6", {}, {"y": [-6, -6]}),
    Case(
        "Integers.Sources.Pulse",
        "period=4, width=0.25, shift=1, amplitude=3, offset=2",
        {},
        {"y": "2522252"},
    ),
    Case(
        "Integers.Sources.TimeTable",
        "table=[0,1,7; 0.5,2,8; 1.5,3,9], timeScale=2, period=4",
        {},
        vector("y", "122312", "788978"),
    ),
    Case(
        "Integers.Stage",
        "n=4, holdDuration=2",
        {"u": [0.3, 0.3, 0.3, 0.9, 0.9, 0.1, 0.1]},
        {"y": "0022441"},
    ),
    binary("Integers.Subtract", lambda a, b: a - b, INTEGER_PAIRS),
    Case("Integers.Switch", "", {"u1": "12", "u2": "10", "u3": "34"}, {"y": "14"}),
    binary("Logical.And", lambda a, b: a and b, TRUTHS),
    Case("Logical.Change", "", {"u": "10011"}, {"y": "00000"}, {"y": "11010"}),
    Case("Logical.Edge", "pre_u_start=true", {"u": "10011"}, {"y": "00000"}, {"y": "00010"}),
    Case("Logical.FallingEdge", "pre_u_start=true", {"u": "01100"}, {"y": "00000"}, {"y": "10010"}),
    Case("Logical.Latch", "", {"u": "10011101", "clr": "00101000"}, {"y": "11010001"}),
    Case("Logical.MultiAnd", "nin=3", FLAGS, {"y": "1000"}),
    Case("Logical.MultiAnd", "nin=0", {}, {"y": "00"}),
    Case("Logical.MultiOr", "nin=3", FLAGS, {"y": "1101"}),
    binary("Logical.Nand", lambda a, b: not (a and b), TRUTHS),
    binary("Logical.Nor", lambda a, b: not (a or b), TRUTHS),
    unary("Logical.Not", lambda u: not u, [0, 1]),
    binary("Logical.Or", lambda a, b: a or b, TRUTHS),
    Case("Logical.Pre", "pre_u_start=true", {"u": "0110"}, {"y": "0110"}, {"y": "1011"}),
    Case(
        "Logical.Proof",
        "debounce=1, feedbackDelay=2",
        {"u_s": "0011110000", "u_m": "0000111100"},
        {"yLocFal": "0011100000", "yLocTru": "0000001110"},
    ),
    Case("Logical.Sources.Constant", "k=true", {}, {"y": "11"}),
    Case("Logical.Sources.Pulse", "period=4, shift=-1", {}, {"y": "1001100"}),
    Case("Logical.Sources.Pulse", "period=2, width=1", {}, {"y": "11111"}),
    Case("Logical.Sources.SampleTrigger", "period=3, shift=1", {}, {"y": "00000"}, {"y": "01001"}),
    Case("Logical.Sources.TimeTable", "table=[0,1; 1,0], period=3", {}, {"y[1]": "10010"}),
    Case("Logical.Switch", "", {"u1": "1010", "u2": "1100", "u3": "0101"}, {"y": "1001"}),
    Case("Logical.Timer", "t=2", {"u": "0111101"}, {"y": "0012300", "passed": "0001100"}),
    Case("Logical.Timer", "", {"u": "0010"}, {"y": "0000", "passed": "1110"}),
    Case(
        "Logical.TimerAccumulating",
        "t=3",
        {"u": "110110011", "reset": "000000111"},
        {"y": "012234001", "passed": "000011000"},
    ),
    Case("Logical.Toggle", "", {"u": "101010101", "clr": "000001100"}, {"y": "110010001"}),
    Case("Logical.TrueDelay", "delayTime=2", {"u": "10101110"}, {"y": "10000010"}),
    Case("Logical.TrueDelay", "delayTime=2, delayOnInit=true", {"u": "1110"}, {"y": "0010"}),
    Case(
        "Logical.TrueFalseHold",
        "trueHoldDuration=3, falseHoldDuration=2",
        {"u": "01100011"},
        {"y": "00111001"},
    ),
    Case("Logical.VariablePulse", "period=4", {"u": [0.5] * 7 + [0.25] * 5}, {"y": "110011010001"}),
    binary("Logical.Xor", lambda a, b: a != b, TRUTHS),
    Case(
        "Psychrometrics.DewPoint_TDryBulPhi", "", AIR, {"TDewPoi": [282.42, 299.32]}, tolerance=2e-4
    ),
    Case(
        "Psychrometrics.SpecificEnthalpy_TDryBulPhi", "", AIR, {"h": [38550, 85350]}, tolerance=3e-3
    ),
    Case(
        "Psychrometrics.WetBulb_TDryBulPhi", "", AIR, {"TWetBul": [286.93, 300.24]}, tolerance=1e-3
    ),
    unary("Reals.Abs", abs, REALS),
    unary("Reals.Acos", math.acos, SHARES),
    binary("Reals.Add", lambda a, b: a + b, REAL_PAIRS),
    unary("Reals.AddParameter", lambda u: u + 1.5, REALS, "p=1.5"),
    unary("Reals.Asin", math.asin, SHARES),
    unary("Reals.Atan", math.atan, REALS),
    binary("Reals.Atan2", math.atan2, REAL_PAIRS),
    binary("Reals.Average", lambda a, b: (a + b) / 2, REAL_PAIRS),
    unary("Reals.Cos", math.cos, REALS),
    Case(
        "Reals.Derivative",
        "",
        {"k": "3333", "T": "2222", "u": "0111"},
        {"y": [0, 1.5, 1.5 * exp(-0.5), 1.5 * exp(-1)]},
        {"y": [0, 1, 2 / 3, 4 / 9]},
        INTEGRATED,
    ),
    Case(
        "Reals.Derivative",
        "y_start=4",
        {"k": "33", "T": "22", "u": "11"},
        {"y": [4, 4 * exp(-0.5)]},
        {"y": [4, 8 / 3]},
        INTEGRATED,
    ),
    binary("Reals.Divide", lambda a, b: a / b, REAL_PAIRS),
    unary("Reals.Exp", exp, REALS),
    binary("Reals.Greater", lambda a, b: a > b, REAL_PAIRS),
    Case("Reals.Greater", "h=2, pre_y_start=true", {"u1": "43565", "u2": "55555"}, {"y": "10011"}),
    Case("Reals.GreaterThreshold", "t=5, h=2", {"u": "45643"}, {"y": "00110"}),
    Case("Reals.Hysteresis", "uLow=2, uHigh=4", {"u": "345213"}, {"y": "001100"}),
    Case(
        "Reals.IntegratorWithReset",
        "k=2, y_start=1",
        {"u": "11333", "y_reset_in": "55555", "trigger": "00011"},
        {"y": [1, 3, 5, 5, 11]},
        {"y": [1, 3, 5, 11, 5]},
    ),
    binary("Reals.Less", lambda a, b: a < b, REAL_PAIRS),
    Case("Reals.LessThreshold", "t=5, h=2", {"u": "65467"}, {"y": "00110"}),
    Case(
        "Reals.LimitSlewRate",
        "raisingSlewRate=1, fallingSlewRate=-2, Td=1e-6",
        {"u": "199100"},
        {"y": "112310"},
        {"y": "123100"},
        INTEGRATED,
    ),
    Case(
        "Reals.LimitSlewRate",
        "raisingSlewRate=1, Td=2",
        {"u": "0111"},
        {"y": [0, 0, 1 - exp(-0.5), 1 - exp(-1)]},
        {"y": [0, 1 / 3, 5 / 9, 19 / 27]},
        INTEGRATED,
    ),
    unary("Reals.LimitSlewRate", float, REALS, "raisingSlewRate=1, enable=false"),
    Case("Reals.Limiter", "uMin=-1, uMax=2", {"u": REALS}, {"y": [-1, 0, 0.75, 2]}),
    Case(
        "Reals.Line",
        "",
        {"x1": "111", "f1": "888", "x2": "333", "f2": "444", "u": "025"},
        {"y": "864"},
    ),
    Case(
        "Reals.Line",
        "limitAbove=false",
        {"x1": "11", "f1": "88", "x2": "33", "f2": "44", "u": "05"},
        {"y": "80"},
    ),
    unary("Reals.Log", math.log, POSITIVE),
    unary("Reals.Log10", math.log10, POSITIVE),
    Case("Reals.MatrixGain", "K=[1,2,3; 0,-1,1]", THREE, vector("y", [11, 27], [1, -4])),
    Case("Reals.MatrixMax", "nRow=2, nCol=3", GRID, vector("y", [5], [6])),
    Case("Reals.MatrixMin", "nRow=2, nCol=3, rowMin=false", GRID, vector("y", [1], [2], [3])),
    binary("Reals.Max", max, REAL_PAIRS),
    binary("Reals.Min", min, REAL_PAIRS),
    binary("Reals.Modulo", lambda a, b: a % b, REAL_PAIRS),
    Case(
        "Reals.MovingAverage",
        "delta=2",
        {"u": "248800"},
        {"y": [0, 2 / 1.001, 3, 6, 8, 4]},
        {"y": [0, 4 / 1.001, 6, 8, 4, 0]},
    ),
    Case("Reals.MultiMax", "nin=3", THREE, {"y": [3, 8]}),
    Case("Reals.MultiMin", "nin=3", THREE, {"y": [1, -1]}),
    Case("Reals.MultiSum", "nin=3, k={0.5,1,2}", THREE, {"y": [6.5, 15.5]}),
    binary("Reals.Multiply", lambda a, b: a * b, REAL_PAIRS),
    unary("Reals.MultiplyByParameter", lambda u: -1.5 * u, REALS, "k=-1.5"),
    Case(
        "Reals.PID",
        "k=2, Ti=4, r=10, yMax=9",
        {"u_s": "6666", "u_m": "1111"},
        {"y": [1, 1.25, 1.5, 1.75]},
    ),
    Case(
        "Reals.PID",
        "controllerType=CDL.Types.SimpleController.P, k=0.25, reverseActing=false",
        {"u_s": "222", "u_m": "149"},
        {"y": [0, 0.5, 1]},
    ),
    Case(
        "Reals.PID",
        "controllerType=CDL.Types.SimpleController.PD, Td=4, Nd=2, yMax=9",
        {"u_s": "011", "u_m": "000"},
        {"y": [0, 3, 1 + 2 * exp(-0.5)]},
        {"y": [0, 7 / 3, 17 / 9]},
        INTEGRATED,
    ),
    Case(
        "Reals.PIDWithReset",
        "Ti=1, yMax=9, y_reset=2",
        {"u_s": "111111", "u_m": "000000", "trigger": "000111"},
        {"y": "123234"},
        {"y": "123423"},
    ),
    Case(
        "Reals.Ramp",
        "raisingSlewRate=1",
        {"u": "159991", "active": "011100"},
        {"y": "155691"},
        {"y": "156791"},
        INTEGRATED,
    ),
    Case("Reals.Round", "n=1", {"u": [0.25, -0.25, 1.24]}, {"y": [0.3, -0.3, 1.2]}),
    Case("Reals.Round", "n=-1", {"u": [15, 14.9]}, {"y": [20, 10]}),
    unary("Reals.Sin", math.sin, REALS),
    Case(
        "Reals.Sort",
        "nin=3",
        THREE,
        vector("y", [1, -1], [2, 4], [3, 8]) | vector("yIdx", "21", "33", "12"),
    ),
    Case("Reals.Sort", "nin=3, ascending=false", THREE, vector("yIdx", "12", "33", "21")),
    calendar(
        datetime(2016, 2, 28, 23, 59, 59), "zerTim=CDL.Types.ZeroTime.NY2016, offset=59*86400-1"
    ),
    calendar(
        datetime(2024, 12, 31, 23, 59, 59),
        "zerTim=CDL.Types.ZeroTime.Custom, yearRef=2024, offset=366*86400-1",
    ),
    Case("Reals.Sources.CivilTime", "", {}, {"y": SECONDS}),
    Case("Reals.Sources.Constant", "k=2.5", {}, {"y": [2.5, 2.5]}),
    Case("Reals.Sources.Pulse", "period=4, amplitude=2, offset=1", {}, {"y": "331133"}),
    Case("Reals.Sources.Ramp", "height=4, duration=2, offset=1, startTime=1", {}, {"y": "11355"}),
    Case(
        "Reals.Sources.Sin",
        "amplitude=2, freqHz=0.1, phase=1, offset=3, startTime=2",
        {},
        {"y": [3 + (t >= 2) * 2 * math.sin(0.2 * pi * (t - 2) + 1) for t in SECONDS]},
    ),
    Case(
        "Reals.Sources.TimeTable", "table=[0,0; 2,4; 2,8; 4,6], offset={1}", {}, {"y[1]": "139813"}
    ),
    Case(
        "Reals.Sources.TimeTable",
        "table=[0,0; 1,4], timeScale=2, extrapolation=CDL.Types.Extrapolation.LastTwoPoints",
        {},
        {"y[1]": "02468"},
    ),
    Case(
        "Reals.Sources.TimeTable",
        "table=[0,1; 2,4], smoothness=ConstantSegments, extrapolation=HoldLastPoint",
        {},
        {"y[1]": "11444"},
    ),
    unary("Reals.Sqrt", math.sqrt, POSITIVE),
    binary("Reals.Subtract", lambda a, b: a - b, REAL_PAIRS),
    Case("Reals.Switch", "", {"u1": [1.5, 2], "u2": "10", "u3": [3, 4.5]}, {"y": [1.5, 4.5]}),
    unary("Reals.Tan", math.tan, REALS),
    *routing("Boolean", [1, 0, 1, 0], [1, 1, 0, 0], [0, 0, 0, 1]),
    *routing("Integer", [1, 2, 3, 4], [5, 6, 7, 8], [-1, -2, -3, -4]),
    *routing("Real", [1.5, 2, 3, 4], [5, 6.5, 7, 8], [-1, -2, -3.5, -4]),
    Case("Utilities.Assert", 'message="unheard"', {"u": "11"}, {}),
    # On the equator the sun is up from 6:00 to 18:00 solar time, which on New Year's Day is some
    # three and a half minutes behind the clock.
    Case(
        "Utilities.SunRiseSet",
        "lat=0, lon=0, timZon=0",
        {},
        {"nextSunRise": [21810] * 2, "nextSunSet": [65010] * 2, "sunUp": "00"},
        tolerance=2e-3,
    ),
]
