"""Seeded random logic, with what makes translation hard: arrays, conditions and hierarchy."""

import random

from cxf_files import spelled_out

# The class, its modifiers, the types of its inputs, and the type of its output.
SCALAR_BLOCKS = [
    ("Reals.Add", "", {"u1": "Real", "u2": "Real"}, "Real"),
    ("Reals.Max", "", {"u1": "Real", "u2": "Real"}, "Real"),
    ("Reals.MultiplyByParameter", "k={real}", {"u": "Real"}, "Real"),
    ("Reals.AddParameter", "final p={real}", {"u": "Real"}, "Real"),
    ("Reals.Switch", "", {"u1": "Real", "u2": "Boolean", "u3": "Real"}, "Real"),
    ("Reals.GreaterThreshold", "t={real}", {"u": "Real"}, "Boolean"),
    (
        "Reals.PID",
        "controllerType=CDL.Types.SimpleController.P, k=1+abs({real})",
        {"u_s": "Real", "u_m": "Real"},
        "Real",
    ),
    ("Discrete.UnitDelay", "samplePeriod=1.5, y_start={real}", {"u": "Real"}, "Real"),
    ("Logical.Xor", "", {"u1": "Boolean", "u2": "Boolean"}, "Boolean"),
    ("Logical.TrueDelay", "delayTime=0.75, delayOnInit={boolean}", {"u": "Boolean"}, "Boolean"),
    ("CDL.Conversions.BooleanToReal", "realTrue={real}", {"u": "Boolean"}, "Real"),
]


class Dice(random.Random):
    def real(self, depth=2):
        if depth == 0 or self.random() < 0.25:
            simple = ["k", "w[1]", "w[n]", "M[2,1]", "Gains.high", "0.1", "3", "1e-3", "sum(w)"]
            return self.choice(simple)
        a, b = self.real(depth - 1), self.real(depth - 1)
        forms = [f"({a})-({b})", f"-({a})", f"({a})*({b})/4", f"min({a},{b})", f"{a}+({b})"]
        return self.choice([*forms, f"(if {self.boolean(1)} then {a} else {b})"])

    def boolean(self, depth=2):
        if depth == 0:
            return self.choice(["on", "mode == Mode.b", "mode > Mode.a", "k < 1", "n == 2"])
        a, b = self.boolean(depth - 1), self.boolean(depth - 1)
        return self.choice([f"not ({a})", f"({a}) and ({b})", f"({a}) or ({b})", a])

    def vector(self):
        a = self.real(1)
        forms = ["w", f"fill({a}, n)", f"{{i*({a}) for i in 1:n}}", f"({a})*w - w", "w[n:-1:1]"]
        return self.choice([*forms, "1:n", f"cat(1, {{{a}}}, w[2:n])", "if on then w else 2*w"])


def block(dice, name, inner):
    """A block with the input u and the output y, which may hold instances of the `inner` ones."""
    lines = [
        f"parameter Real k = {dice.uniform(-2, 2)};",
        f"parameter Integer n = {dice.randint(2, 3)};",
        "parameter Real w[n] = {k/i for i in 1:n};",
        "parameter Real M[2,2] = [1, k; 2*k, -1];",
        f"parameter Boolean on = {dice.choice(['true', 'false'])};",
        f"parameter Mode mode = Mode.{dice.choice('abc')};",
        "RealInput u; RealOutput y; Logical.Sources.Pulse beat(period=2.5);",
    ]
    signals = {"Real": ["u"], "Boolean": ["beat.y"]}
    wires = []

    def feed(port, kind="Real"):
        wires.append((dice.choice(signals[kind][-3:]), port))

    def scalar(b):
        kind, modifiers, inputs, output = dice.choice(SCALAR_BLOCKS)
        lines.append(f"{kind} {b}({modifiers.format(real=dice.real(), boolean=dice.boolean())});")
        for port, needed in inputs.items():
            feed(f"{b}.{port}", needed)
        signals[output].append(f"{b}.y")

    def array(b):
        options = [f"Reals.MultiplyByParameter {b}[n](k={dice.vector()})"]
        options += [f"Reals.AddParameter {b}[n](each p={dice.real()})"]
        options += [f"{each} {b}[n](k={dice.vector()}, each on={dice.boolean()})" for each in inner]
        lines.append(f"{dice.choice(options)}; Routing.RealScalarReplicator {b}In(nout=n);")
        lines.append(f"Reals.MultiSum {b}Sum(nin=n, k={dice.vector()});")
        feed(f"{b}In.u")
        wires.extend([(f"{b}In.y", f"{b}.u"), (f"{b}[1].y", f"{b}Sum.u[n]")])
        wires.append((f"{b}[2:n].y", f"{b}Sum.u[1:n-1]"))
        signals["Real"].append(f"{b}Sum.y")

    def matrix(b):
        lines.append(f"Reals.MatrixGain {b}(K={dice.choice(['M', '2*M', '[k, 1; 0, w[1]]'])});")
        feed(f"{b}.u[1]")
        feed(f"{b}.u[2]")
        signals["Real"].append(f"{b}.y[{dice.randint(1, 2)}]")

    def either(b):
        condition = dice.boolean()
        lines.append(f"Reals.Abs {b}Yes if {condition}; Reals.Sin {b}; ")
        lines.append(f"Reals.Sources.Constant {b}No(k={dice.real()}) if not ({condition});")
        feed(f"{b}Yes.u")
        wires.extend([(f"{b}Yes.y", f"{b}.u"), (f"{b}No.y", f"{b}.u")])
        signals["Real"].append(f"{b}.y")

    def composite(b):
        modifiers = [f"k={dice.real()}", f"n={dice.choice(['n', '2', '4'])}", "mode=mode"]
        modifiers += [f"last(p={dice.real()})", f"M={dice.choice(['M', '[1, 2; 3, k]'])}"]
        lines.append(f"{dice.choice(inner)} {b}({', '.join(dice.sample(modifiers, 3))});")
        feed(f"{b}.u")
        signals["Real"].append(f"{b}.y")

    for number in range(dice.randint(4, 7)):
        dice.choice([scalar, scalar, array, matrix, either] + [composite] * len(inner))(
            f"b{number}"
        )
    lines.append(f"Reals.MultiSum all(nin={len(signals['Real'])}); Reals.AddParameter last(p=k);")
    wires += [(signal, f"all.u[{i + 1}]") for i, signal in enumerate(signals["Real"])]
    wires += [("all.y", "last.u"), ("last.y", "y")]
    connections = ["connect({}, {});".format(*dice.sample(wire, 2)) for wire in wires]
    return "\n".join([f"block {name}", *lines, "equation", *connections, f"end {name};"])


def random_package(seed):
    """The package R, whose block R.Top has the input u and the output y."""
    dice = Dice(seed)
    return spelled_out(
        "\n".join(
            [
                "package R",
                "type Mode = enumeration(c, a, b);",
                "package Gains constant Real low = 0.25; constant Real high = 3*low; end Gains;",
                block(dice, "Leaf", []),
                block(dice, "Branch", ["Leaf"]),
                block(dice, "Top", ["Leaf", "Branch"]),
                "end R;",
            ]
        )
    )
