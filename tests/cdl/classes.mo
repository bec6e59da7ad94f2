// Scopes, modifiers, inheritance and redeclaration. tests/unit/cdl_cases_test.c explains the marks.

//: names are looked up from the inside out
package P
  constant Integer n = 1;
  constant Integer m = 10*n;
  package Q
    constant Integer n = 2;
    block B
      parameter Integer a[:] = {n, m, P.n, .P.Q.n};
    end B;
  end Q;
end P;
block A
  P.Q.B b;  //= b.a {2, 10, 1, 2}
end A;

//: imports
package P
  constant Integer one = 1, two = 2, three = 3;
end P;
block A
  import R = Buildings.Controls.OBC.CDL.Reals;
  import CDL.Logical.Sources.*;
  import P.{one, two};
  import P.three;
  R.Sources.Constant r(k=one + two + three);  //= r.k 6.0
  Constant b(k=true);  //= b.k true
end A;

//: an encapsulated class sees only what it imports
package P
  constant Real k = 1;
  encapsulated block B
    parameter Real a = k;  //! broken cdl.name.unknown
  end B;
end P;
block A
  P.B b;
end A;

//: a nested class cannot use the parameters around it
block A
  parameter Real k = 1;
  block B
    parameter Real a = k;  //! broken cdl.name.unknown is not a constant
  end B;
  B b;
end A;

//: a modifier means the names of where it is written, and the outermost wins
block Inner
  parameter Real k = 1, j = 2*k;
end Inner;
block Middle
  parameter Real k = 5;
  Inner a(k=k), b(k=k), c;
end Middle;
block A
  parameter Real k = 7;
  Middle m(b.k=k, c(j=k + 1));
  //= m.a.j 10.0
  //= m.b.j 14.0
  //= m.c.j 8.0
  parameter Real back = m.a.j;  //= back 10.0
end A;

//: arrays of instances share out their modifiers, unless they say each
block B
  parameter Integer k = 0, v[2] = {0, 0};
end B;
block C
  B b[2];
end C;
block A
  B b[3](k={1, 2, 3}, each v={4, 5});
  //= b[2].k 2
  //= b[3].v {4, 5}
  B grid[2, 2](k=[1, 2; 3, 4]);  //= grid[2,1].k 3
  C c[2](each b(k={6, 7})), d[2](b(k=[1, 2; 3, 4], each v={8, 9}));
  //= c[2].b[1].k 6
  //= d[2].b[1].k 3
  //= d[1].b[2].v {8, 9}
  parameter Integer all[:] = b.k;  //= all {1, 2, 3}
  B forgot[2](k=1);  //! departure cdl.modifier.each
  //= forgot[2].k 1
  B few[3](k={1, 2});  //! broken cdl.size an array of 3 blocks
end A;

//: final
block B
  final parameter Real a = 1;
  parameter Real b(final unit="K") = 1;
  CDL.Reals.Sources.Constant con(final k=b);
  final CDL.Reals.Sources.Pulse pul(period=1);
end B;
block A
  B fine(b=2);  //= fine.con.k 2.0
  B x(a=2);  //! departure cdl.final 'a' is final
  B y(con(k=3));  //! departure cdl.final
  B w(pul(width=0.2));  //! departure cdl.final 'pul' is final
  B z(b(unit="Pa"));  //! departure cdl.final the unit of 'b'
end A;

//: faults of modifiers
block B
  parameter Real gain = 1;
protected
  parameter Real hidden = 1;
end B;
block A
  B a(gian=2);  //! broken cdl.parameter.unknown did you mean 'gain'?
  B b(gain=1, gain=2);  //! departure cdl.modifier.duplicate
  B c(hidden=2);  //! departure cdl.protected
  B d = 3;  //! broken cdl.type
  B e(gian=2) if false;  //! broken cdl.parameter.unknown
  parameter Real a = 1;  //! broken cdl.name.duplicate
end A;

//: unknown classes get a suggestion
block A
  CDL.Reals.Ad a;  //! broken cdl.class.unknown did you mean 'CDL.Reals.Add'?
  CDL.Logical.Limiter b;  //! broken cdl.class.unknown did you mean 'CDL.Reals.Limiter'?
  Hysteresis c;  //! broken cdl.class.unknown did you mean 'CDL.Reals.Hysteresis'?
  parameter real d;  //! broken cdl.class.unknown did you mean 'Real'?
  Somewhere.Else e;  //! broken cdl.class.unknown -L
  CDL.Reals f;  //! broken cdl.class.kind is a package
equation
  connect(a.y, b.u);
end A;

//: old names work where the block is the same, and otherwise name the successor
block A
  Buildings.Controls.OBC.CDL.Continuous.Sources.Sine sin(freqHz=1);
  //! advice cdl.class.renamed Reals.Sources.Sin'
  CDL.Continuous.Gain gai(k=2);  //! advice cdl.class.renamed MultiplyByParameter
  CDL.Logical.TrueHoldWithReset hol;  //! broken cdl.class.retired Logical.TrueFalseHold
  CDL.Continuous.LimPID pid;  //! broken cdl.class.retired Reals.PID
  CDL.Reals.LessThreshold les(threshold=1);  //! broken cdl.parameter.unknown now called 't'
  CDL.Logical.Switch swi;
equation
  connect(sin.y, gai.u);  //~ gai.u sin.y
  connect(gai.y, les.u);
  connect(gai.y, swi.u1);  //! broken cdl.connection.type now called Reals.Switch
  connect(les.y, swi.u2);
  connect(les.y, swi.u3);
end A;

//: extends brings components and connections, and may set values and attributes
block Base
  parameter Real k = 1;
  CDL.Interfaces.RealInput u;
  CDL.Reals.MultiplyByParameter gai(k=k);
equation
  connect(u, gai.u);
end Base;
block A
  extends Base(k(max=2)=three);  //! departure cdl.range
  parameter Real three = 3;
  CDL.Interfaces.RealOutput y;  //= gai.k 3.0
equation
  connect(gai.y, y);
  //~ gai.u u
  //~ y gai.y
end A;

//: one extends at most
block B
  parameter Real b = 1;
end B;
block C
  parameter Real c = 1;
end C;
block A
  extends Modelica.Icons.Example;
  extends B(d=1);  //! broken cdl.parameter.unknown
  extends C;  //! departure cdl.extends.several
end A;

//: only a composite block can be extended
block E
  annotation (__cdl(extensionBlock=true));
end E;
block A
  extends E;  //! broken cdl.extends.kind an extension block
  extends CDL.Utilities.SunRiseSet;  //! broken cdl.extends.kind an elementary block
  //! unrunnable cdl.output.undriven
  //! unrunnable cdl.output.undriven
  //! unrunnable cdl.output.undriven
end A;

//: a missing base is one fault
block A
  extends Missing(k=1);  //! broken cdl.class.unknown
  parameter Real j = k;
  CDL.Interfaces.RealOutput y;
equation
  connect(inherited.y, y);
end A;

//: redeclare keeps the modifiers of the constraining class
block Swappable
  parameter Real k = 2;
  replaceable CDL.Reals.Sources.Constant free(k=1) constrainedby CDL.Reals.Sources.CivilTime;
  replaceable Slow a(t=9) constrainedby Slow(k=k, t=8) "With a constraint";
  replaceable Slow b(k=k) if k > 0 "Without one";
end Swappable;
block Slow
  parameter Real k = 0, t = 0;
end Slow;
block Fast
  extends Slow;
  parameter Real extra = 0;
end Fast;
block Derived
  extends Swappable(redeclare Fast a(extra=k));
end Derived;
block A
  parameter Real k = 5;
  Swappable s(redeclare CDL.Reals.Sources.Pulse free(period=k), redeclare Fast b(extra=k));
  //= s.free.period 5.0
  //= s.a.t 9.0
  //= s.b.k 2.0
  //= s.b.extra 5.0
  Derived d(k=3);
  //= d.a.k 3.0
  //= d.a.t 8.0
  //= d.a.extra 3.0
  Swappable gone(k=0, redeclare Fast b);  //- gone.b
end A;

//: faults of redeclare
block B
  CDL.Reals.Sources.CivilTime fixed;
  replaceable CDL.Reals.Sources.Constant con(k=1);
end B;
block A
  B a(redeclare CDL.Reals.Sources.CivilTime fixed);  //! departure cdl.redeclare not replaceable
  B b(redeclare CDL.Integers.Sources.Constant con);  //! departure cdl.redeclare another kind of
  B c(redeclare Missing con);  //! broken cdl.class.unknown
  B d(redeclare block X = B);  //! broken cdl.redeclare not the class 'X'
end A;

//: short definitions
type Share = Real(min=0, max=1);
type Pair = Integer[2];
block Two = CDL.Reals.Sources.Constant(k=2);
block A
  parameter Share s[2] = {0.5, 2};  //! departure cdl.range 's[2]'
  parameter Pair p = {1, 2};  //= p {1, 2}
  block Local = Two(k=3*p[2]);
  Two two[2];  //= two[2].k 2.0
  Local local;  //= local.k 6.0
end A;

//: a class that contains itself
block B
  A again;  //! broken cdl.class.circular 'A' contains itself, as 'b.again'
end B;
block A
  B b;
end A;

//: a class that extends itself
block B
  extends A;  //! broken cdl.class.circular
end B;
type T = T;  //! broken cdl.class.circular
block A
  extends B;
  parameter T t = 1;
end A;

//: what Modelica has and CDL does not
block Equation
  CDL.Interfaces.RealOutput y;
  Real x;
equation
  x = time;  //! broken cdl.subset.equation extensionBlock=true
  y = if x > 1 then x else 0;
end Equation;
block Algorithm
algorithm  //! broken cdl.subset.equation an algorithm section
  while false loop
    break;
  end while;
end Algorithm;
block Initial
initial equation
  pre(x) = 0;  //! broken cdl.subset.equation
end Initial;
block When
equation
  when time > 1 then  //! broken cdl.subset.equation 'when'
  elsewhen time > 2 then
  end when;
end When;
block Empty
  parameter Real k = 1;
end Empty;
block A
  extends Empty(break k);  //! broken cdl.subset.break
  Equation a;
  Algorithm b;
  Initial c;
  When d;
  Real x;  //! broken cdl.subset.variable
  inner Empty e;  //! departure cdl.subset.inner_outer
  outer Empty f;  //! broken cdl.subset.inner_outer
initial equation
  assert(k > 0, "positive");  //! departure cdl.subset.assert
end A;

//: an extension block may hold anything
block Counter
  import Modelica.StateGraph;
  parameter Integer n = 2;
  CDL.Interfaces.RealInput u[m];
  CDL.Interfaces.RealOutput y = sum(u) + x;
  inner StateGraph.StateGraphRoot root;
protected
  parameter Integer m = n - 1;
  parameter Real unknowable = Library.function1(n);
  Real x(start=0);
algorithm
  (x, ) := f(function g(k=2), {i for i});
  annotation (__cdl(extensionBlock=true));
end Counter;
block Unmarked
  CDL.Interfaces.RealInput u;
  Real x;
equation
  der(x) = u;
end Unmarked;
block A
  Counter a;
  Unmarked b annotation (__cdl(extenstion=true));
equation
  connect(a.y, a.u[1]);
  connect(a.y, b.u);  //~ b.u a.y
end A;

//: a controller is taken out of a plant, which is not looked at otherwise
//component ctl
record Data
  parameter Real gain = 1, limit = 2*gain;
end Data;
block Controller
  parameter Real k, j;
  CDL.Reals.Sources.Constant con(k=k + j);
end Controller;
model A
  extends Library.PartialPlant(redeclare package Medium = Library.Water);
  parameter Data first(gain=3);
  parameter Data second = first;
  parameter Real broken = Library.size(first);
  Library.Pump pump(redeclare replaceable model Curve = Library.Flat constrainedby Library.Curve);
  flow Real mFlow;
  Controller ctl(k=second.gain, j=second.limit) annotation (__cdl(export=true));  //= con.k 9.0
  function twice "A function"
    input Real x;
    output Real y;
  external "C" y = twice(x) annotation (Library="m");
  end twice;
equation
  for i in 1:3, j in 1:2 loop
    if i > j then mFlow = [1, 2; 3, 4]*pump.x[end]; else connect(pump.a[i], pump.b); end if;
  end for;
end A;

//: annotations for point lists and semantic models
block B
  parameter String zon = "east";
  CDL.Reals.Sources.CivilTime tim;
end B;
block A
  CDL.Interfaces.RealInput u annotation (__cdl(connection(hardwired=true), trend(interval=60)));
  CDL.Interfaces.RealInput v annotation (__cdl(trend(enable=true)));
  //! departure cdl.annotation.trend
  CDL.Interfaces.RealInput w annotation (__cdl(
    connection(hardwired=1),  //! departure cdl.annotation.type 'hardwired' must be true or false
    trend(interval="1 min",  //! departure cdl.annotation.type 'interval' must be a number
      enable=false)));
  B c annotation (__cdl(
    export="true",  //! departure cdl.annotation.type 'export'
    propagate(instance="tim", generatePointlist=true),
    propagate(instance="tim.y", generatePointlist=true),  //! departure cdl.annotation.propagate no block
    propagate(instance="tim", trend(interval=1))));  //! departure cdl.annotation.propagate no connector
  B b annotation (__cdl(generatePointlist=true, InstanceInReference=false,
    propagate(instance="tim.y", trend(interval=0)),
    propagate(instance="tim.u", generatePointlist=true),  //! departure cdl.annotation.propagate
    semantic(metadataLanguage="Brick 1.3 text/turtle" "b:<instanceName> b:in b:<zon>, <urn:x> .",
      naturalLanguage="en" "In <room>")));  //! advice cdl.annotation.semantic <room>
  annotation (__cdl(generatePointlist=true, controlledDevice="Box"));
end A;

//: several syntax errors are found in one go
block A
  parameter Real a = ;  //! broken cdl.syntax expected an expression but found ';'
  parameter Real b = 1  //! broken cdl.syntax expected ';'
  parameter Real c = (1 + 2;  //! broken cdl.syntax expected ')'
  parameter Real input;  //! broken cdl.syntax the keyword 'input'
  parameter Boolean d = 1 < 2 < 3;  //! broken cdl.syntax cannot be chained
  parameter Real e annotation (Dialog(group="x");  //! broken cdl.syntax expected ')'
  connect(a, b);  //! broken cdl.syntax after the keyword 'equation'
equation
  connect(a b);  //! broken cdl.syntax expected ','
end B;  //! broken cdl.syntax 'end A'

//: records and tuples are Modelica, but not CDL
record Gains
  parameter Real p = 1, i = 2*p;
end Gains;
block A
  parameter Gains g = Gains(p=3);  //! departure cdl.subset.record
  //= g.i 6.0
  parameter Real pair = (1, 2);  //! broken cdl.subset.expression
end A;
