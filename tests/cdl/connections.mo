// Connectors, connections, conditions and loops. tests/unit/cdl_cases_test.c explains the marks.

//: signals pass through the hierarchy, whichever end comes first
block Through
  CDL.Interfaces.RealInput u;
  CDL.Interfaces.RealOutput same, negated;
  CDL.Reals.MultiplyByParameter gai(k=-1);
equation
  connect(same, u);
  connect(u, gai.u);
  connect(negated, gai.y) "With a description" annotation (Line(points={{0, 0}, {1, 1}}));
end Through;
block A
  CDL.Interfaces.RealInput u;
  CDL.Interfaces.RealOutput y1, y2;
  Through a, b;
equation
  connect(a.u, u);
  connect(a.u, b.u);  //~ b.gai.u u
  connect(a.same, y1);  //~ y1 u
  connect(y2, b.negated);  //~ y2 b.gai.y
end A;

//: arrays of connectors and of instances, with slices
block A
  parameter Integer n = 3;
  CDL.Reals.Sources.Constant con[n](k=1:n);
  CDL.Reals.MultiSum sum1(nin=n), sum2(nin=4), none;
  CDL.Routing.RealScalarReplicator rep[2](each nout=n);
  CDL.Reals.MatrixMax mat(nRow=2, nCol=n, rowMax=false);
equation
  connect(con.y, sum1.u);  //~ sum1.u[3] con[3].y
  connect(con[{3, 1}].y, sum2.u[1:2]);  //~ sum2.u[1] con[3].y
  connect(rep[:].y[end], sum2.u[3:end]);  //~ sum2.u[4] rep[2].y[3]
  connect(con[1:2].y, rep.u);
  connect(rep.y, mat.u);  //~ mat.u[2,1] rep[2].y[1]
  connect(con[1:0].y, none.u);
end A;

//: every input and output needs one driver
block A
  CDL.Interfaces.RealInput u, v;
  CDL.Interfaces.RealOutput y;  //! unrunnable cdl.output.undriven 'y'
  CDL.Reals.Add idle;  //! unrunnable cdl.input.undriven 'idle.u1'
  //! unrunnable cdl.input.undriven 'idle.u2'
  CDL.Reals.MultiSum some(nin=3);  //! unrunnable cdl.input.undriven 'some.u[2]'
  CDL.Reals.Abs twice;
equation
  connect(u, some.u[1]);
  connect(u, twice.u);
  connect(twice.u, u);
  connect(v, twice.u);  //! unrunnable cdl.connection.drivers 'twice.u' has two drivers, 'u' and 'v'
  connect(twice.y, some.y);  //! unrunnable cdl.connection.drivers both give a signal
end A;

//: a faulty connection is one fault
block A
  parameter Real k = 1;
  CDL.Interfaces.IntegerInput i;
  CDL.Interfaces.RealInput u, v[2], one[1];
  CDL.Reals.Abs a, b, c, d, e, f, g, h;
equation
  connect(i, a.u);  //! broken cdl.connection.type 'i' is Integer, but 'a.u' is Real
  connect(v, b.u);  //! broken cdl.connection.size 'v' is Real[2], but 'b.u' is Real
  connect(v[3], c.u);  //! broken cdl.subscript
  connect(a.yy, d.u);  //! broken cdl.connector.unknown did you mean 'y'?
  connect(aa.y, e.u);  //! broken cdl.name.unknown did you mean 'a'?
  connect(k, f.u);  //! broken cdl.connector.unknown is a parameter
  connect(a.y.z, g.u);  //! broken cdl.connector.unknown
  connect(one, h.u);  //! departure cdl.connection.size
end A;

//: connectors are public, come from CDL.Interfaces, and have no value
block A
  input Real plain;  //! departure cdl.connector.class CDL.Interfaces.RealInput
  CDL.Interfaces.RealInput u = 1;  //! broken cdl.connector.binding
  CDL.Interfaces.RealOutput y;
protected
  CDL.Interfaces.RealInput between;  //! departure cdl.connector.protected
equation
  connect(plain, between);
  connect(between, y);  //~ y plain
end A;

//: attributes agree across a connection, and spread from one end
block Pascal
  CDL.Interfaces.RealInput u;
  CDL.Reals.Abs abs(u(unit="Pa"));
equation
  connect(u, abs.u);  //! departure cdl.connection.unit 'u' is "m/s", but that of 'deep.abs.u' is "Pa"
end Pascal;
block A
  CDL.Interfaces.RealInput u(unit="m/s", quantity="Velocity", displayUnit="km/h", min=0, max=9);
  CDL.Reals.Abs free, same(u(unit="m/s", min=0)), unit(u(unit="kg/s")), kind(u(quantity="Power"));
  CDL.Reals.Abs shown(u(displayUnit="mph")), low(u(min=1));
  Pascal deep;
equation
  connect(u, free.u);
  connect(u, same.u);
  connect(u, unit.u);  //! departure cdl.connection.unit
  connect(u, kind.u);  //! departure cdl.connection.quantity
  connect(u, shown.u);  //! advice cdl.connection.display_unit
  connect(u, low.u);  //! advice cdl.connection.range the min of 'u' is 0
  connect(u, deep.u);
end A;

//: removing an instance removes its connections
block Optional
  parameter Boolean have = false;
  parameter Integer n = if have then 2 else 0;
  CDL.Interfaces.RealInput u if have;
  CDL.Interfaces.RealOutput y, ys[n];
  CDL.Reals.Abs abs if have;
  CDL.Reals.Sources.Constant con(k=1) if not have;
equation
  connect(u, abs.u);
  connect(abs.y, y);
  connect(con.y, y);
  connect(abs.y, ys[1]);
  connect(ys[2], abs.y);
end Optional;
block A
  CDL.Interfaces.RealInput u[2];
  Optional without, with(have=true), mixed[2](have={false, true});
equation
  connect(u[1], without.u);  //- without.u
  connect(u[1], with.u);
  connect(u, mixed.u);  //~ mixed[2].abs.u u[2]
  //~ without.y without.con.y
  //~ with.y with.abs.y
end A;

//: what a removed input alone drove gets its default
block A
  CDL.Interfaces.RealInput given if false annotation (__cdl(default=7));
  //! doubt cdl.input.default
  CDL.Interfaces.RealInput T(unit="K") if false;  //! doubt cdl.input.default
  CDL.Interfaces.RealInput dT(unit="K", quantity="TemperatureDifference") if false;
  //! doubt cdl.input.default
  CDL.Interfaces.RealInput p(unit="Pa") if false;  //! doubt cdl.input.default
  CDL.Interfaces.RealInput dp(unit="Pa", quantity="PressureDifference") if false;
  //! doubt cdl.input.default
  CDL.Interfaces.RealInput other(unit="W") if false;  //! doubt cdl.input.default
  CDL.Interfaces.IntegerInput count if false;  //! doubt cdl.input.default
  CDL.Interfaces.BooleanInput flag if false;  //! doubt cdl.input.default
  CDL.Interfaces.RealOutput y[6];
  CDL.Interfaces.IntegerOutput i;
  CDL.Interfaces.BooleanOutput b;
equation
  connect(given, y[1]);  //= y[1] 7.0
  connect(T, y[2]);  //= y[2] 293.15
  connect(dT, y[3]);  //= y[3] 0.0
  connect(p, y[4]);  //= y[4] 101325.0
  connect(dp, y[5]);  //= y[5] 0.0
  connect(other, y[6]);  //= y[6] 0.0
  connect(count, i);  //= i 0
  connect(flag, b);  //= b false
end A;

//: faults of conditions and defaults
block A
  parameter Real k = 1 if false;
  parameter Real j = k;  //! broken cdl.name.removed
  CDL.Interfaces.BooleanInput u if false annotation (__cdl(default=1));
  //! departure cdl.annotation.default
  CDL.Interfaces.RealOutput y if false annotation (__cdl(default=1));
  //! departure cdl.annotation.default only inputs
  CDL.Reals.Sources.CivilTime tim if 1;  //! broken cdl.type
  CDL.Reals.Abs gone if false;
  CDL.Reals.Abs orphan;  //! unrunnable cdl.input.undriven
equation
  connect(gone.y, orphan.u);
  connect(gone.x, tim.y);  //! broken cdl.connector.unknown
end A;

//: connect inside for and if is understood, but is not CDL
block A
  CDL.Interfaces.RealInput u[2];
  CDL.Interfaces.RealOutput y[2];
equation
  for i in 1:2 loop
    if i == 1 then
      connect(u[2], y[i]);  //! departure cdl.subset.control
    else
      connect(u[i - 1], y[i]);  //! departure cdl.subset.control
    end if;
  end for;
  //~ y[1] u[2]
  //~ y[2] u[1]
end A;

//: an algebraic loop is shown with its path
block Hold
  CDL.Interfaces.BooleanInput u;
  CDL.Interfaces.BooleanOutput y;
  CDL.Logical.TrueFalseHold hol(trueHoldDuration=1);
equation
  connect(u, hol.u);
  connect(hol.y, y);
end Hold;
block Wire
  CDL.Interfaces.RealInput u;
  CDL.Interfaces.RealOutput y;
equation
  connect(u, y);
end Wire;
block A
  CDL.Logical.Not no;
  Hold hold;
  CDL.Discrete.Sampler sam(samplePeriod=1);
  CDL.Reals.LimitSlewRate off(raisingSlewRate=1, enable=false);
  Wire wire;
equation
  connect(no.y, hold.u);
  connect(hold.y, no.u);
  //! unrunnable cdl.loop no.y -> hold.hol.u, hold.hol.y -> no.u; break it with Logical.Pre
  connect(sam.y, sam.u);  //! unrunnable cdl.loop sam.y -> sam.u; break it with Discrete.UnitDelay
  connect(off.y, off.u);  //! unrunnable cdl.loop
  connect(wire.y, wire.u);  //! unrunnable cdl.loop nothing but itself
end A;

//: delays, integrators and separate elements make no loop
block A
  CDL.Logical.Pre pre;
  CDL.Discrete.UnitDelay del(samplePeriod=1);
  CDL.Reals.IntegratorWithReset int;
  CDL.Reals.PIDWithReset pid;
  CDL.Reals.GreaterThreshold high;
  CDL.Routing.RealExtractSignal pick(nin=2, nout=2, extract={2, 1});
  CDL.Routing.RealVectorFilter some(nin=2, nout=1, msk={false, true});
equation
  connect(pre.y, pre.u);
  connect(del.y, del.u);
  connect(int.y, int.u);
  connect(int.y, int.y_reset_in);
  connect(high.y, int.trigger);
  connect(int.y, pid.u_s);
  connect(int.y, pid.u_m);
  connect(pid.y, high.u);
  connect(high.y, pid.trigger);
  connect(int.y, pick.u[2]);
  connect(pick.y[1], pick.u[1]);
  connect(int.y, some.u[2]);
  connect(some.y[1], some.u[1]);
end A;

//: elementary blocks check their parameters together
block A
  CDL.Interfaces.RealInput u;
  CDL.Reals.Limiter lim(uMin=2, uMax=1);  //! unrunnable cdl.block.parameters uMin must be less
  CDL.Routing.RealExtractSignal pick(extract={2});  //! unrunnable cdl.block.parameters
  CDL.Routing.RealVectorFilter some(nin=1, nout=2);  //! unrunnable cdl.block.parameters
  CDL.Reals.Sources.TimeTable tab(table=[0, 1, 2; 1, 3, 4]);  //= tab.offset {0.0, 0.0}
equation
  connect(u, lim.u);
  connect(u, pick.u[1]);
  connect(tab.y[2], some.u[1]);
end A;
