within;
block RoomHeating "Heats a room with a fan coil, with night setback and a window switch"
  import Buildings.Controls.OBC.CDL;

  parameter Real TSetOcc(unit="K", displayUnit="degC") = 294.15 "Setpoint while occupied";
  parameter Real dTSetBac(unit="K", min=0) = 4 "How far the setpoint falls while unoccupied";
  parameter Real k(min=0.01) = 0.4 "Gain of the valve's controller";
  parameter Real Ti(unit="s", min=1) = 1800 "Integral time of the valve's controller";
  parameter Real winDel(unit="s", min=0) = 120 "How long a window may be open before heating stops";
  parameter Boolean have_winSen = true "Whether the windows have switches";
  parameter Integer nWin(min=1) = 2 "Number of windows";

  CDL.Interfaces.RealInput TRoo(unit="K", displayUnit="degC") "Room temperature";
  CDL.Interfaces.BooleanInput u1Occ "True while the room is occupied";
  CDL.Interfaces.BooleanInput u1Win[nWin] if have_winSen "True for each open window";
  CDL.Interfaces.RealOutput TSet(unit="K", displayUnit="degC") "Setpoint in force";
  CDL.Interfaces.RealOutput yVal(unit="1", min=0, max=1) "Heating valve";
  CDL.Interfaces.BooleanOutput y1Fan "True to run the fan";

protected
  CDL.Conversions.BooleanToReal setPoi(realTrue=TSetOcc, realFalse=TSetOcc - dTSetBac)
    "Picks the setpoint";
  CDL.Logical.MultiOr anyWin(nin=nWin) if have_winSen "Some window is open";
  CDL.Logical.Sources.Constant noWin(k=false) if not have_winSen "Stands in for the switches";
  CDL.Logical.TrueDelay airing(delayTime=winDel) "Ignores a window that is open only briefly";
  CDL.Reals.PIDWithReset con(k=k, Ti=Ti) "Starts afresh whenever airing ends";
  CDL.Logical.Not closed "Heating is allowed";
  CDL.Reals.Sources.Constant shut(k=0) "The valve's position while airing";
  CDL.Reals.Switch val "Shuts the valve while airing";
  CDL.Reals.Hysteresis demand(uLow=0.02, uHigh=0.1) "The valve is open enough to need the fan";
  CDL.Logical.TrueFalseHold fan(trueHoldDuration=300, falseHoldDuration=0)
    "Keeps the fan from cycling";

equation
  connect(u1Occ, setPoi.u);
  connect(setPoi.y, TSet);
  connect(u1Win, anyWin.u);
  connect(anyWin.y, airing.u);
  connect(noWin.y, airing.u);
  connect(airing.y, closed.u);
  connect(setPoi.y, con.u_s);
  connect(TRoo, con.u_m);
  connect(closed.y, con.trigger);
  connect(con.y, val.u1);
  connect(closed.y, val.u2);
  connect(shut.y, val.u3);
  connect(val.y, yVal);
  connect(val.y, demand.u);
  connect(demand.y, fan.u);
  connect(fan.y, y1Fan);

  annotation (experiment(StopTime=21600));
end RoomHeating;
