within;
block Mixed "Most of the language"
  import Buildings.Controls.OBC.CDL;
  type Mode = enumeration(Off, Low "Slow", High);
  block Part
    parameter Real k(unit="1", min=0) = 1;
    CDL.Interfaces.RealInput u;
    CDL.Interfaces.RealOutput y;
    replaceable CDL.Reals.MultiplyByParameter gai(final k=k);
  equation
    connect(u, gai.u);
    connect(gai.y, y);
  end Part;
  constant Integer n = 3;
  parameter Mode mode = Mode.Low;
  parameter Boolean have_u = mode <> Mode.Off and not n < 2;
  parameter Real k[n] = {i^2 / max(1, mod(i, 2)) for i in 1:n};
  parameter Real table[:, 2] = [0, 1; 10, if have_u then sum(k) else -1e3];
  CDL.Interfaces.RealInput u(unit="K") if have_u annotation (__cdl(default=290));
  CDL.Interfaces.RealOutput y[n];
  CDL.Interfaces.RealOutput z;
protected
  Part par[n](k=cat(1, k[1:2], fill(2.5, 1)));
  CDL.Routing.RealScalarReplicator rep(nout=size(k, 1))
    annotation (Placement(transformation(extent={{-10, -10}, {10, 10}})));
  CDL.Reals.Sources.TimeTable tab(table=table, smoothness=CDL.Types.Smoothness.ConstantSegments);
  CDL.Reals.MovingAverage ave(delta=2);
  CDL.Reals.PID con(controllerType=CDL.Types.SimpleController.PID);
  CDL.Discrete.Sampler sam(samplePeriod=1);
equation
  connect(u, rep.u) annotation (Line(points={{0, 0}, {5, 5}}));
  connect(rep.y, par.u);
  connect(par[1:n].y, y);
  connect(tab.y[1], ave.u);
  connect(ave.y, con.u_s);
  connect(par[2].y, con.u_m);
  connect(con.y, sam.u);
  connect(sam.y, z);
  annotation (experiment(StopTime=10, Tolerance=1e-6));
end Mixed;
