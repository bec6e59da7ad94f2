within;
block Gain
  parameter Real k = 1;
  Buildings.Controls.OBC.CDL.Interfaces.RealInput u;
  Buildings.Controls.OBC.CDL.Interfaces.RealOutput y;
  Buildings.Controls.OBC.CDL.Reals.MultiplyByParameter gai(k=k);
equation
  connect(u, gai.u);
  connect(gai.y, y);
end Gain;
