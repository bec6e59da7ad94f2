// As much of the language as fits on a page, for tests/unit/logic_failure_test.c.
block Varied "With \"quotes\"" + " and more"
  import CDL.Interfaces.*;
  type Mode = enumeration(off, low "Slow", high);
  package Data
    constant Real base = 2, table[2] = {base, 2*base};
  end Data;
  block Part
    parameter Real k(unit="1", min=0) = 1;
    RealInput u;
    RealOutput y;
    replaceable CDL.Reals.MultiplyByParameter gai(final k=k) constrainedby CDL.Reals.Abs;
  equation
    connect(u, gai.u);
    connect(gai.y, y);
  end Part;
  block Heir
    extends Part(redeclare CDL.Reals.AddParameter gai(p=k));
  end Heir;
  parameter Integer n = 2;
  parameter Mode mode = Mode.low annotation (Evaluate=true, Dialog(group="A"));
  parameter String 'a name' = "a" + "b";
  parameter Real k[n] = {Data.table[i]/max(1, i) for i in 1:n};
  RealInput u(unit="K") if mode == Mode.high annotation (__cdl(default=290, trend(interval=1)));
  RealOutput y[n](each unit="1") annotation (Placement(visible=true));
  RealOutput z;
protected
  Part par[n](k=cat(1, k[2:end], {3}));
  Heir heir(k=sum(par.k));
  CDL.Routing.RealScalarReplicator rep(nout=size(k, 1));
  CDL.Reals.MultiSum total(nin=n, k=k);
equation
  connect(u, rep.u) "Feeds" annotation (Line(points={{0, 0}, {5, 5}}));
  connect(rep.y, par.u);
  connect(par[1:n].y, y);
  for i in 1:n loop
    connect(par[i].y, total.u[i]);
  end for;
  connect(total.y, heir.u);
  connect(heir.y, z);
  annotation (experiment(StopTime=1), __cdl(generatePointlist=true, controlledDevice="Fan"),
    Icon(graphics={Ellipse()}), Documentation(info="<html>a</html>", revisions="b"));
end Varied;
