within;
package Garage "Ventilation of a car park"
  import Buildings.Controls.OBC.CDL;

  block CarbonMonoxide "The air of the deck. The FMU of this name implements it"
    parameter Real V(unit="m3") = 6000 "Volume";
    parameter Real VFan_flow(unit="m3/s") = 20 "Flow of the fan at full speed";
    parameter Real VCar_flow(unit="m3/s") = 4e-5 "Carbon monoxide from one car";
    CDL.Interfaces.IntegerInput nCar "Cars with their engines running";
    CDL.Interfaces.RealInput uFan(unit="1") "Speed of the fan";
    CDL.Interfaces.RealOutput ppm "Carbon monoxide, in parts per million";
    annotation (__cdl(extensionBlock=true));
  end CarbonMonoxide;

  block Ventilation "Runs the fan as fast as an estimate of the carbon monoxide demands"
    parameter Real ppmOn = 15 "Level at which the fan starts";
    parameter Real ppmOff = 5 "Level at which it stops";
    parameter Real ppmSet = 20 "Level that it holds";

    CDL.Interfaces.IntegerInput nCar "Cars that the sensor sees";
    CDL.Interfaces.RealOutput yFan(unit="1", min=0, max=1) "Speed of the fan";
    CDL.Interfaces.RealOutput ppm "Carbon monoxide, in parts per million";

  protected
    CarbonMonoxide air "Estimates the level";
    CDL.Reals.Sources.Constant setPoi(k=ppmSet) "Setpoint";
    CDL.Reals.PID con(k=0.1, Ti=200, yMin=0.3, reverseActing=false) "Holds the level";
    CDL.Reals.Hysteresis demand(uLow=ppmOff, uHigh=ppmOn) "The fan is needed";
    CDL.Reals.Sources.Constant off(k=0) "Standstill";
    CDL.Reals.Switch fan "Stops the fan while it is not needed";

  equation
    connect(nCar, air.nCar);
    connect(air.ppm, ppm);
    connect(setPoi.y, con.u_s);
    connect(air.ppm, con.u_m);
    connect(air.ppm, demand.u);
    connect(con.y, fan.u1);
    connect(demand.y, fan.u2);
    connect(off.y, fan.u3);
    connect(fan.y, air.uFan);
    connect(fan.y, yFan);
  end Ventilation;
end Garage;
