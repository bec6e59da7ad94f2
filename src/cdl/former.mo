// Blocks that CDL no longer has, and whose behaviour today's blocks give exactly. To everything but
// the look-up of their names they are ordinary composites, so a translation carries them along.
block And3 "True if all three inputs are"
  CDL.Interfaces.BooleanInput u1, u2, u3;
  CDL.Interfaces.BooleanOutput y;
protected
  CDL.Logical.MultiAnd every(nin=3);
equation
  connect(u1, every.u[1]);
  connect(u2, every.u[2]);
  connect(u3, every.u[3]);
  connect(every.y, y);
end And3;

block Or3 "True if one of three inputs is"
  CDL.Interfaces.BooleanInput u1, u2, u3;
  CDL.Interfaces.BooleanOutput y;
protected
  CDL.Logical.MultiOr some(nin=3);
equation
  connect(u1, some.u[1]);
  connect(u2, some.u[2]);
  connect(u3, some.u[3]);
  connect(some.y, y);
end Or3;

block ChangeSign "-u"
  CDL.Interfaces.RealInput u;
  CDL.Interfaces.RealOutput y;
protected
  CDL.Reals.MultiplyByParameter minus(k=-1);
equation
  connect(u, minus.u);
  connect(minus.y, y);
end ChangeSign;

block GreaterEqual "u1 >= u2"
  CDL.Interfaces.RealInput u1, u2;
  CDL.Interfaces.BooleanOutput y;
protected
  CDL.Reals.Less opposite;
  CDL.Logical.Not negation;
equation
  connect(u1, opposite.u1);
  connect(u2, opposite.u2);
  connect(opposite.y, negation.u);
  connect(negation.y, y);
end GreaterEqual;

block GreaterEqualThreshold "u >= threshold"
  parameter Real threshold = 0;
  CDL.Interfaces.RealInput u;
  CDL.Interfaces.BooleanOutput y;
protected
  CDL.Reals.LessThreshold opposite(t=threshold);
  CDL.Logical.Not negation;
equation
  connect(u, opposite.u);
  connect(opposite.y, negation.u);
  connect(negation.y, y);
end GreaterEqualThreshold;

block LessEqual "u1 <= u2"
  CDL.Interfaces.RealInput u1, u2;
  CDL.Interfaces.BooleanOutput y;
protected
  CDL.Reals.Greater opposite;
  CDL.Logical.Not negation;
equation
  connect(u1, opposite.u1);
  connect(u2, opposite.u2);
  connect(opposite.y, negation.u);
  connect(negation.y, y);
end LessEqual;

block LessEqualThreshold "u <= threshold"
  parameter Real threshold = 0;
  CDL.Interfaces.RealInput u;
  CDL.Interfaces.BooleanOutput y;
protected
  CDL.Reals.GreaterThreshold opposite(t=threshold);
  CDL.Logical.Not negation;
equation
  connect(u, opposite.u);
  connect(opposite.y, negation.u);
  connect(negation.y, y);
end LessEqualThreshold;

block TDewPoi_TDryBulPhi "The dew point temperature. The pressure has no effect"
  CDL.Interfaces.RealInput TDryBul(unit="K"), phi, p(unit="Pa");
  CDL.Interfaces.RealOutput TDewPoi(unit="K");
protected
  CDL.Psychrometrics.DewPoint_TDryBulPhi air;
equation
  connect(TDryBul, air.TDryBul);
  connect(phi, air.phi);
  connect(air.TDewPoi, TDewPoi);
end TDewPoi_TDryBulPhi;

block TWetBul_TDryBulPhi "The wet bulb temperature. The pressure has no effect"
  CDL.Interfaces.RealInput TDryBul(unit="K"), phi, p(unit="Pa");
  CDL.Interfaces.RealOutput TWetBul(unit="K");
protected
  CDL.Psychrometrics.WetBulb_TDryBulPhi air;
equation
  connect(TDryBul, air.TDryBul);
  connect(phi, air.phi);
  connect(air.TWetBul, TWetBul);
end TWetBul_TDryBulPhi;
