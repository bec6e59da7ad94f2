// What every library knows without reading a file: the signatures of CDL's elementary blocks, and
// the few parts of the Modelica Standard Library that control logic leans on.
//
// Two annotations are our own. `delayed` marks an input that reaches no output at once, and
// `requires` is a condition on the parameters, with the complaint for when it is false.
//
// A class is parsed only when it is needed, so each must have its `end` under its first word.
package CDL
  package Interfaces
    connector BooleanInput = input Boolean;
    connector BooleanOutput = output Boolean;
    connector IntegerInput = input Integer;
    connector IntegerOutput = output Integer;
    connector RealInput = input Real;
    connector RealOutput = output Real;
  end Interfaces;

  package Constants
    final constant Real eps = 1e-15 "The step from 1 to a Real that is surely larger";
    final constant Real small = 1e-37 "A tiny Real that is surely not zero";
    final constant Real pi = 3.141592653589793;
  end Constants;

  package Types
    type Extrapolation = enumeration(HoldLastPoint, LastTwoPoints, Periodic)
      "What a table gives outside its times";
    type SimpleController = enumeration(P, PI, PD, PID) "The terms that a controller uses";
    type Smoothness = enumeration(LinearSegments, ConstantSegments)
      "What a table gives between its rows";
    type ZeroTime = enumeration(UnixTimeStamp, UnixTimeStampGMT, Custom,
      NY2010, NY2011, NY2012, NY2013, NY2014, NY2015, NY2016, NY2017, NY2018, NY2019, NY2020,
      NY2021, NY2022, NY2023, NY2024, NY2025, NY2026, NY2027, NY2028, NY2029, NY2030, NY2031,
      NY2032, NY2033, NY2034, NY2035, NY2036, NY2037, NY2038, NY2039, NY2040, NY2041, NY2042,
      NY2043, NY2044, NY2045, NY2046, NY2047, NY2048, NY2049, NY2050)
      "The date at time zero";
  end Types;

  package Conversions
    block BooleanToInteger "One Integer for true and another for false"
      parameter Integer integerTrue = 1 "y while u is true";
      parameter Integer integerFalse = 0 "y while u is false";
      Interfaces.BooleanInput u;
      Interfaces.IntegerOutput y;
    end BooleanToInteger;
    block BooleanToReal "One Real for true and another for false"
      parameter Real realTrue = 1.0 "y while u is true";
      parameter Real realFalse = 0.0 "y while u is false";
      Interfaces.BooleanInput u;
      Interfaces.RealOutput y;
    end BooleanToReal;
    block IntegerToReal "The same number as a Real"
      Interfaces.IntegerInput u;
      Interfaces.RealOutput y;
    end IntegerToReal;
    block RealToInteger "The nearest Integer, with halves away from zero"
      Interfaces.RealInput u;
      Interfaces.IntegerOutput y;
    end RealToInteger;
  end Conversions;

  package Discrete
    block FirstOrderHold "A line onward from the previous sample"
      parameter Real samplePeriod(quantity="Time", unit="s", min=1e-3) "Time between samples";
      Interfaces.RealInput u annotation (__cdl(delayed=true));
      Interfaces.RealOutput y;
    end FirstOrderHold;
    block Sampler "The latest periodic sample"
      parameter Real samplePeriod(quantity="Time", unit="s", min=1e-3) "Time between samples";
      Interfaces.RealInput u;
      Interfaces.RealOutput y;
    end Sampler;
    block TriggeredMax "The largest magnitude seen at a trigger"
      Interfaces.RealInput u;
      Interfaces.BooleanInput trigger;
      Interfaces.RealOutput y;
    end TriggeredMax;
    block TriggeredMovingMean "The mean of the latest triggered samples"
      parameter Integer n(min=1) "How many samples count";
      Interfaces.RealInput u;
      Interfaces.BooleanInput trigger;
      Interfaces.RealOutput y;
    end TriggeredMovingMean;
    block TriggeredSampler "u at the latest trigger"
      parameter Real y_start = 0 "y at the start";
      Interfaces.RealInput u;
      Interfaces.BooleanInput trigger;
      Interfaces.RealOutput y;
    end TriggeredSampler;
    block UnitDelay "The sample of one period ago"
      parameter Real samplePeriod(quantity="Time", unit="s", min=1e-3) "Time between samples";
      parameter Real y_start = 0 "y at the start";
      Interfaces.RealInput u annotation (__cdl(delayed=true));
      Interfaces.RealOutput y;
    end UnitDelay;
    block ZeroOrderHold "The latest periodic sample, one event round late"
      parameter Real samplePeriod(quantity="Time", unit="s", min=1e-3) "Time between samples";
      Interfaces.RealInput u annotation (__cdl(delayed=true));
      Interfaces.RealOutput y;
    end ZeroOrderHold;
  end Discrete;

  package Integers
    block Abs "The magnitude of u"
      Interfaces.IntegerInput u;
      Interfaces.IntegerOutput y;
    end Abs;
    block Add "u1 + u2"
      Interfaces.IntegerInput u1, u2;
      Interfaces.IntegerOutput y;
    end Add;
    block AddParameter "u + p"
      parameter Integer p "The amount to add";
      Interfaces.IntegerInput u;
      Interfaces.IntegerOutput y;
    end AddParameter;
    block Change "Whether u has just changed, and which way"
      parameter Integer pre_u_start = 0 "u before the start";
      Interfaces.IntegerInput u;
      Interfaces.BooleanOutput y, up, down;
    end Change;
    block Equal "u1 == u2"
      Interfaces.IntegerInput u1, u2;
      Interfaces.BooleanOutput y;
    end Equal;
    block Greater "u1 > u2"
      Interfaces.IntegerInput u1, u2;
      Interfaces.BooleanOutput y;
    end Greater;
    block GreaterEqual "u1 >= u2"
      Interfaces.IntegerInput u1, u2;
      Interfaces.BooleanOutput y;
    end GreaterEqual;
    block GreaterEqualThreshold "u >= t"
      parameter Integer t = 0 "Threshold";
      Interfaces.IntegerInput u;
      Interfaces.BooleanOutput y;
    end GreaterEqualThreshold;
    block GreaterThreshold "u > t"
      parameter Integer t = 0 "Threshold";
      Interfaces.IntegerInput u;
      Interfaces.BooleanOutput y;
    end GreaterThreshold;
    block Less "u1 < u2"
      Interfaces.IntegerInput u1, u2;
      Interfaces.BooleanOutput y;
    end Less;
    block LessEqual "u1 <= u2"
      Interfaces.IntegerInput u1, u2;
      Interfaces.BooleanOutput y;
    end LessEqual;
    block LessEqualThreshold "u <= t"
      parameter Integer t = 0 "Threshold";
      Interfaces.IntegerInput u;
      Interfaces.BooleanOutput y;
    end LessEqualThreshold;
    block LessThreshold "u < t"
      parameter Integer t = 0 "Threshold";
      Interfaces.IntegerInput u;
      Interfaces.BooleanOutput y;
    end LessThreshold;
    block Max "The larger input"
      Interfaces.IntegerInput u1, u2;
      Interfaces.IntegerOutput y;
    end Max;
    block Min "The smaller input"
      Interfaces.IntegerInput u1, u2;
      Interfaces.IntegerOutput y;
    end Min;
    block MultiSum "The weighted sum of the inputs"
      parameter Integer nin(min=0) = 0 "Size of u";
      parameter Integer k[nin] = fill(1, nin) "Weights";
      Interfaces.IntegerInput u[nin];
      Interfaces.IntegerOutput y;
    end MultiSum;
    block Multiply "u1 times u2"
      Interfaces.IntegerInput u1, u2;
      Interfaces.IntegerOutput y;
    end Multiply;
    block OnCounter "Counts the rising edges of trigger"
      parameter Integer y_start = 0 "y at the start and after a reset";
      Interfaces.BooleanInput trigger, reset;
      Interfaces.IntegerOutput y;
    end OnCounter;
    block Stage "How many of n equal stages a demand from 0 to 1 calls for"
      parameter Integer n(min=1) "Number of stages";
      parameter Real holdDuration(quantity="Time", unit="s", min=0) "Least time between changes";
      parameter Real h(min=0.001/n, max=0.5/n) = 0.02/n "Hysteresis";
      parameter Integer pre_y_start = 0 "y before the start";
      Interfaces.RealInput u(min=0, max=1);
      Interfaces.IntegerOutput y(min=1, max=n);
    end Stage;
    block Subtract "u1 - u2"
      Interfaces.IntegerInput u1, u2;
      Interfaces.IntegerOutput y;
    end Subtract;
    block Switch "u1 while u2 is true, and otherwise u3"
      Interfaces.IntegerInput u1;
      Interfaces.BooleanInput u2;
      Interfaces.IntegerInput u3;
      Interfaces.IntegerOutput y;
    end Switch;

    package Sources
      block Constant "Always k"
        parameter Integer k "The value";
        Interfaces.IntegerOutput y;
      end Constant;
      block Pulse "A square wave"
        parameter Integer amplitude = 1 "Height of a pulse";
        parameter Real width(unit="1", min=Constants.small, max=1) = 0.5
          "The share of a period that a pulse lasts";
        parameter Real period(quantity="Time", unit="s", min=Constants.small)
          "Time from one pulse to the next";
        parameter Real shift(quantity="Time", unit="s") = 0 "A time at which a pulse begins";
        parameter Integer offset = 0 "y between pulses";
        Interfaces.IntegerOutput y;
      end Pulse;
      block TimeTable "Values that step by a schedule, which repeats"
        parameter Real table[:, :] "Rows of a time and then values";
        parameter Real timeScale(unit="1") = 1 "Seconds per unit of the first column";
        parameter Real period(quantity="Time", unit="s", min=1e-6) "Time after which it repeats";
        Interfaces.IntegerOutput y[nout];
      protected
        final parameter Integer nout = size(table, 2) - 1;
        annotation (__cdl(requires=size(table, 1) > 0 "its table has no rows"));
      end TimeTable;
    end Sources;
  end Integers;

  package Logical
    block And "u1 and u2"
      Interfaces.BooleanInput u1, u2;
      Interfaces.BooleanOutput y;
    end And;
    block Change "Whether u has just changed"
      parameter Boolean pre_u_start = false "u before the start";
      Interfaces.BooleanInput u;
      Interfaces.BooleanOutput y;
    end Change;
    block Edge "Whether u has just turned true"
      parameter Boolean pre_u_start = false "u before the start";
      Interfaces.BooleanInput u;
      Interfaces.BooleanOutput y;
    end Edge;
    block FallingEdge "Whether u has just turned false"
      parameter Boolean pre_u_start = false "u before the start";
      Interfaces.BooleanInput u;
      Interfaces.BooleanOutput y;
    end FallingEdge;
    block Latch "True from a rise of u until clr"
      Interfaces.BooleanInput u, clr;
      Interfaces.BooleanOutput y;
    end Latch;
    block MultiAnd "Whether there are inputs and all are true"
      parameter Integer nin(min=0) = 0 "Size of u";
      Interfaces.BooleanInput u[nin];
      Interfaces.BooleanOutput y;
    end MultiAnd;
    block MultiOr "Whether any input is true"
      parameter Integer nin(min=0) = 0 "Size of u";
      Interfaces.BooleanInput u[nin];
      Interfaces.BooleanOutput y;
    end MultiOr;
    block Nand "not (u1 and u2)"
      Interfaces.BooleanInput u1, u2;
      Interfaces.BooleanOutput y;
    end Nand;
    block Nor "not (u1 or u2)"
      Interfaces.BooleanInput u1, u2;
      Interfaces.BooleanOutput y;
    end Nor;
    block Not "not u"
      Interfaces.BooleanInput u;
      Interfaces.BooleanOutput y;
    end Not;
    block Or "u1 or u2"
      Interfaces.BooleanInput u1, u2;
      Interfaces.BooleanOutput y;
    end Or;
    block Pre "u of the previous event round"
      parameter Boolean pre_u_start = false "u before the start";
      Interfaces.BooleanInput u annotation (__cdl(delayed=true));
      Interfaces.BooleanOutput y;
    end Pre;
    block Proof "Whether a measured status fails to follow its command"
      parameter Real debounce(quantity="Time", unit="s") "Time that the status must be steady";
      parameter Real feedbackDelay(quantity="Time", unit="s") "Time that the status has to follow";
      Interfaces.BooleanInput u_s, u_m;
      Interfaces.BooleanOutput yLocFal, yLocTru;
    end Proof;
    block Switch "u1 while u2 is true, and otherwise u3"
      Interfaces.BooleanInput u1;
      Interfaces.BooleanInput u2;
      Interfaces.BooleanInput u3;
      Interfaces.BooleanOutput y;
    end Switch;
    block Timer "How long u has been true"
      parameter Real t(quantity="Time", unit="s") = 0 "The time at which passed turns true";
      Interfaces.BooleanInput u;
      Interfaces.RealOutput y(quantity="Time", unit="s");
      Interfaces.BooleanOutput passed;
    end Timer;
    block TimerAccumulating "How long u was true in all since the last reset"
      parameter Real t(quantity="Time", unit="s") = 0 "The time at which passed turns true";
      Interfaces.BooleanInput u, reset;
      Interfaces.RealOutput y(quantity="Time", unit="s");
      Interfaces.BooleanOutput passed;
    end TimerAccumulating;
    block Toggle "Flips at each rise of u, and is false during clr"
      Interfaces.BooleanInput u, clr;
      Interfaces.BooleanOutput y;
    end Toggle;
    block TrueDelay "u with its rises delayed"
      parameter Real delayTime(quantity="Time", unit="s") "The delay";
      parameter Boolean delayOnInit = false "Whether an input that starts true is delayed too";
      Interfaces.BooleanInput u;
      Interfaces.BooleanOutput y;
    end TrueDelay;
    block TrueFalseHold "u with each level held for a least time"
      parameter Real trueHoldDuration(quantity="Time", unit="s") "Least time true";
      parameter Real falseHoldDuration(quantity="Time", unit="s") = trueHoldDuration
        "Least time false";
      Interfaces.BooleanInput u;
      Interfaces.BooleanOutput y;
    end TrueFalseHold;
    block VariablePulse "Pulses whose share of the period is u"
      parameter Real period(quantity="Time", unit="s") "Time from one pulse to the next";
      parameter Real deltaU(unit="1", min=0.001, max=0.5) = 0.01
        "The change of u that starts a new period";
      parameter Real minTruFalHol(quantity="Time", unit="s", min=Constants.small) = 0.01*period
        "Least time at either level";
      Interfaces.RealInput u(unit="1", min=0, max=1);
      Interfaces.BooleanOutput y;
    end VariablePulse;
    block Xor "Whether the inputs differ"
      Interfaces.BooleanInput u1, u2;
      Interfaces.BooleanOutput y;
    end Xor;

    package Sources
      block Constant "Always k"
        parameter Boolean k "The value";
        Interfaces.BooleanOutput y;
      end Constant;
      block Pulse "True for a share of each period"
        parameter Real width(unit="1", min=Constants.small, max=1) = 0.5
          "The share of a period that a pulse lasts";
        parameter Real period(quantity="Time", unit="s", min=Constants.small)
          "Time from one pulse to the next";
        parameter Real shift(quantity="Time", unit="s") = 0 "A time at which a pulse begins";
        Interfaces.BooleanOutput y;
      end Pulse;
      block SampleTrigger "True for one event round in each period"
        parameter Real period(quantity="Time", unit="s", min=Constants.small)
          "Time from one pulse to the next";
        parameter Real shift(quantity="Time", unit="s") = 0 "A time at which a pulse begins";
        Interfaces.BooleanOutput y;
      end SampleTrigger;
      block TimeTable "Values that step by a schedule, which repeats"
        parameter Real table[:, :] "Rows of a time and then values";
        parameter Real timeScale(unit="1") = 1 "Seconds per unit of the first column";
        parameter Real period(quantity="Time", unit="s", min=1e-6) "Time after which it repeats";
        Interfaces.BooleanOutput y[nout];
      protected
        final parameter Integer nout = size(table, 2) - 1;
        annotation (__cdl(requires=size(table, 1) > 0 "its table has no rows"));
      end TimeTable;
    end Sources;
  end Logical;

  package Psychrometrics
    block DewPoint_TDryBulPhi "Dew point from dry bulb temperature and relative humidity"
      Interfaces.RealInput TDryBul(quantity="ThermodynamicTemperature", unit="K", min=100);
      Interfaces.RealInput phi(unit="1", min=0, max=1);
      Interfaces.RealOutput TDewPoi(quantity="ThermodynamicTemperature", unit="K", min=100);
    end DewPoint_TDryBulPhi;
    block SpecificEnthalpy_TDryBulPhi "Enthalpy from dry bulb temperature and relative humidity"
      parameter Real pAtm(quantity="Pressure", unit="Pa") = 101325 "Air pressure";
      Interfaces.RealInput TDryBul(quantity="ThermodynamicTemperature", unit="K", min=100);
      Interfaces.RealInput phi(min=0, max=1);
      Interfaces.RealOutput h(quantity="SpecificEnergy", unit="J/kg");
    end SpecificEnthalpy_TDryBulPhi;
    block WetBulb_TDryBulPhi "Wet bulb from dry bulb temperature and relative humidity"
      Interfaces.RealInput TDryBul(quantity="ThermodynamicTemperature", unit="K", min=100);
      Interfaces.RealInput phi(min=0, max=1);
      Interfaces.RealOutput TWetBul(quantity="ThermodynamicTemperature", unit="K", min=100);
    end WetBulb_TDryBulPhi;
  end Psychrometrics;

  package Reals
    block Abs "The magnitude of u"
      Interfaces.RealInput u;
      Interfaces.RealOutput y;
    end Abs;
    block Acos "The angle whose cosine is u"
      Interfaces.RealInput u;
      Interfaces.RealOutput y(unit="rad", displayUnit="deg");
    end Acos;
    block Add "u1 + u2"
      Interfaces.RealInput u1, u2;
      Interfaces.RealOutput y;
    end Add;
    block AddParameter "u + p"
      parameter Real p "The amount to add";
      Interfaces.RealInput u;
      Interfaces.RealOutput y;
    end AddParameter;
    block Asin "The angle whose sine is u"
      Interfaces.RealInput u;
      Interfaces.RealOutput y(unit="rad", displayUnit="deg");
    end Asin;
    block Atan "The angle whose tangent is u"
      Interfaces.RealInput u;
      Interfaces.RealOutput y(unit="rad", displayUnit="deg");
    end Atan;
    block Atan2 "The angle of the point (u2, u1)"
      Interfaces.RealInput u1, u2;
      Interfaces.RealOutput y(unit="rad", displayUnit="deg");
    end Atan2;
    block Average "(u1 + u2)/2"
      Interfaces.RealInput u1, u2;
      Interfaces.RealOutput y;
    end Average;
    block Cos "The cosine of u"
      Interfaces.RealInput u(unit="rad", displayUnit="deg");
      Interfaces.RealOutput y;
    end Cos;
    block Derivative "k times the rate of u, through a lag of T"
      parameter Real y_start = 0 "y at the start";
      Interfaces.RealInput k;
      Interfaces.RealInput T(quantity="Time", unit="s", min=100*Constants.eps);
      Interfaces.RealInput u;
      Interfaces.RealOutput y;
    end Derivative;
    block Divide "u1/u2"
      Interfaces.RealInput u1, u2;
      Interfaces.RealOutput y;
    end Divide;
    block Exp "e to the power u"
      Interfaces.RealInput u;
      Interfaces.RealOutput y;
    end Exp;
    block Greater "u1 > u2"
      parameter Real h(min=0) = 0 "Hysteresis, all on the side of release";
      parameter Boolean pre_y_start = false "y before the start";
      Interfaces.RealInput u1, u2;
      Interfaces.BooleanOutput y;
    end Greater;
    block GreaterThreshold "u > t"
      parameter Real t = 0 "Threshold";
      parameter Real h(min=0) = 0 "Hysteresis, all on the side of release";
      parameter Boolean pre_y_start = false "y before the start";
      Interfaces.RealInput u;
      Interfaces.BooleanOutput y;
    end GreaterThreshold;
    block Hysteresis "Turns true above uHigh and false below uLow"
      parameter Real uLow "Lower threshold";
      parameter Real uHigh "Upper threshold";
      parameter Boolean pre_y_start = false "y before the start";
      Interfaces.RealInput u;
      Interfaces.BooleanOutput y;
      annotation (__cdl(requires=uLow < uHigh "uLow must be less than uHigh"));
    end Hysteresis;
    block IntegratorWithReset "The integral of k*u, which trigger sets to y_reset_in"
      parameter Real k = 1 "Gain";
      parameter Real y_start = 0 "y at the start";
      Interfaces.RealInput u annotation (__cdl(delayed=true));
      Interfaces.RealInput y_reset_in annotation (__cdl(delayed=true));
      Interfaces.BooleanInput trigger annotation (__cdl(delayed=true));
      Interfaces.RealOutput y;
    end IntegratorWithReset;
    block Less "u1 < u2"
      parameter Real h(min=0) = 0 "Hysteresis, all on the side of release";
      parameter Boolean pre_y_start = false "y before the start";
      Interfaces.RealInput u1, u2;
      Interfaces.BooleanOutput y;
    end Less;
    block LessThreshold "u < t"
      parameter Real t = 0 "Threshold";
      parameter Real h(min=0) = 0 "Hysteresis, all on the side of release";
      parameter Boolean pre_y_start = false "y before the start";
      Interfaces.RealInput u;
      Interfaces.BooleanOutput y;
    end LessThreshold;
    block LimitSlewRate "A lag of u whose rate is limited"
      parameter Real raisingSlewRate(unit="1/s", min=Constants.small) "Fastest rise";
      parameter Real fallingSlewRate(unit="1/s", max=-Constants.small) = -raisingSlewRate
        "Fastest fall";
      parameter Real Td(quantity="Time", unit="s", min=Constants.eps) = raisingSlewRate*10
        "Time constant of the lag";
      parameter Boolean enable = true "If false, y is u";
      Interfaces.RealInput u annotation (__cdl(delayed=true));
      Interfaces.RealOutput y;
    end LimitSlewRate;
    block Limiter "u, kept between two limits"
      parameter Real uMax "Upper limit";
      parameter Real uMin "Lower limit";
      Interfaces.RealInput u;
      Interfaces.RealOutput y;
      annotation (__cdl(requires=uMin < uMax "uMin must be less than uMax"));
    end Limiter;
    block Line "The line through (x1, f1) and (x2, f2), at u"
      parameter Boolean limitBelow = true "Whether y is f1 below x1";
      parameter Boolean limitAbove = true "Whether y is f2 above x2";
      Interfaces.RealInput x1, f1, x2, f2, u;
      Interfaces.RealOutput y;
    end Line;
    block Log "The natural logarithm of u"
      Interfaces.RealInput u;
      Interfaces.RealOutput y;
    end Log;
    block Log10 "The logarithm of u to base 10"
      Interfaces.RealInput u;
      Interfaces.RealOutput y;
    end Log10;
    block MatrixGain "The matrix K times the vector u"
      parameter Real K[:, :] = [1, 0; 0, 1] "Gains";
      Interfaces.RealInput u[nin];
      Interfaces.RealOutput y[nout];
    protected
      parameter Integer nin = size(K, 2);
      parameter Integer nout = size(K, 1);
    end MatrixGain;
    block MatrixMax "The largest of each row or each column"
      parameter Boolean rowMax = true "Whether to take rows";
      parameter Integer nRow(min=1) "Rows of u";
      parameter Integer nCol(min=1) "Columns of u";
      Interfaces.RealInput u[nRow, nCol];
      Interfaces.RealOutput y[if rowMax then nRow else nCol];
    end MatrixMax;
    block MatrixMin "The smallest of each row or each column"
      parameter Boolean rowMin = true "Whether to take rows";
      parameter Integer nRow(min=1) "Rows of u";
      parameter Integer nCol(min=1) "Columns of u";
      Interfaces.RealInput u[nRow, nCol];
      Interfaces.RealOutput y[if rowMin then nRow else nCol];
    end MatrixMin;
    block Max "The larger input"
      Interfaces.RealInput u1, u2;
      Interfaces.RealOutput y;
    end Max;
    block Min "The smaller input"
      Interfaces.RealInput u1, u2;
      Interfaces.RealOutput y;
    end Min;
    block Modulo "The remainder of u1/u2, with the sign of u2"
      Interfaces.RealInput u1, u2;
      Interfaces.RealOutput y;
    end Modulo;
    block MovingAverage "The mean of u over a sliding window"
      parameter Real delta(quantity="Time", unit="s", min=1e-5) "Length of the window";
      Interfaces.RealInput u annotation (__cdl(delayed=true));
      Interfaces.RealOutput y;
    end MovingAverage;
    block MultiMax "The largest input"
      parameter Integer nin(min=0) = 0 "Size of u";
      Interfaces.RealInput u[nin];
      Interfaces.RealOutput y;
    end MultiMax;
    block MultiMin "The smallest input"
      parameter Integer nin(min=0) = 0 "Size of u";
      Interfaces.RealInput u[nin];
      Interfaces.RealOutput y;
    end MultiMin;
    block MultiSum "The weighted sum of the inputs"
      parameter Integer nin(min=0) = 0 "Size of u";
      parameter Real k[nin] = fill(1, nin) "Weights";
      Interfaces.RealInput u[nin];
      Interfaces.RealOutput y;
    end MultiSum;
    block Multiply "u1 times u2"
      Interfaces.RealInput u1, u2;
      Interfaces.RealOutput y;
    end Multiply;
    block MultiplyByParameter "k times u"
      parameter Real k "Gain";
      Interfaces.RealInput u;
      Interfaces.RealOutput y;
    end MultiplyByParameter;
    block PID "Drives the measurement u_m to the setpoint u_s"
      parameter Types.SimpleController controllerType = Types.SimpleController.PI "Which terms act";
      parameter Real k(min=100*Constants.eps) = 1 "Gain";
      parameter Real Ti(quantity="Time", unit="s", min=100*Constants.eps) = 0.5 "Integral time";
      parameter Real Td(quantity="Time", unit="s", min=100*Constants.eps) = 0.1 "Derivative time";
      parameter Real r(min=100*Constants.eps) = 1 "What the error is divided by";
      parameter Real yMax = 1 "Upper limit of y";
      parameter Real yMin = 0 "Lower limit of y";
      parameter Real Ni(min=100*Constants.eps) = 0.9 "Time of the anti-windup, as a share of Ti";
      parameter Real Nd(min=100*Constants.eps) = 10 "Td over the lag of the derivative's filter";
      parameter Real xi_start = 0 "The integral at the start";
      parameter Real yd_start = 0 "The derivative term at the start";
      parameter Boolean reverseActing = true "Whether y rises as u_m falls";
      Interfaces.RealInput u_s, u_m;
      Interfaces.RealOutput y;
      annotation (__cdl(requires=yMin < yMax "yMin must be less than yMax"));
    end PID;
    block PIDWithReset "A PID whose output trigger sets to y_reset"
      parameter Types.SimpleController controllerType = Types.SimpleController.PI "Which terms act";
      parameter Real k(min=100*Constants.eps) = 1 "Gain";
      parameter Real Ti(quantity="Time", unit="s", min=100*Constants.eps) = 0.5 "Integral time";
      parameter Real Td(quantity="Time", unit="s", min=100*Constants.eps) = 0.1 "Derivative time";
      parameter Real r(min=100*Constants.eps) = 1 "What the error is divided by";
      parameter Real yMax = 1 "Upper limit of y";
      parameter Real yMin = 0 "Lower limit of y";
      parameter Real Ni(min=100*Constants.eps) = 0.9 "Time of the anti-windup, as a share of Ti";
      parameter Real Nd(min=100*Constants.eps) = 10 "Td over the lag of the derivative's filter";
      parameter Real xi_start = 0 "The integral at the start";
      parameter Real yd_start = 0 "The derivative term at the start";
      parameter Boolean reverseActing = true "Whether y rises as u_m falls";
      parameter Real y_reset = xi_start "y after a reset";
      Interfaces.RealInput u_s, u_m;
      Interfaces.RealOutput y;
      Interfaces.BooleanInput trigger annotation (__cdl(delayed=true));
      annotation (__cdl(requires=yMin < yMax "yMin must be less than yMax"));
    end PIDWithReset;
    block Ramp "u, with its rate limited while active"
      parameter Real raisingSlewRate(unit="1/s", min=Constants.small) "Fastest rise";
      parameter Real fallingSlewRate(unit="1/s", max=-Constants.small) = -raisingSlewRate
        "Fastest fall";
      parameter Real Td(quantity="Time", unit="s", min=Constants.eps) = raisingSlewRate*0.001
        "Time constant of the lag";
      Interfaces.RealInput u;
      Interfaces.BooleanInput active;
      Interfaces.RealOutput y;
    end Ramp;
    block Round "u rounded, with halves away from zero"
      parameter Integer n "Digits kept after the point";
      Interfaces.RealInput u;
      Interfaces.RealOutput y;
    end Round;
    block Sin "The sine of u"
      Interfaces.RealInput u(unit="rad", displayUnit="deg");
      Interfaces.RealOutput y;
    end Sin;
    block Sort "The inputs in order, and where each came from"
      parameter Integer nin(min=0) = 0 "Size of u";
      parameter Boolean ascending = true "Whether the smallest comes first";
      Interfaces.RealInput u[nin];
      Interfaces.RealOutput y[nin];
      Interfaces.IntegerOutput yIdx[nin];
    end Sort;
    block Sqrt "The square root of u"
      Interfaces.RealInput u;
      Interfaces.RealOutput y;
    end Sqrt;
    block Subtract "u1 - u2"
      Interfaces.RealInput u1, u2;
      Interfaces.RealOutput y;
    end Subtract;
    block Switch "u1 while u2 is true, and otherwise u3"
      Interfaces.RealInput u1;
      Interfaces.BooleanInput u2;
      Interfaces.RealInput u3;
      Interfaces.RealOutput y;
    end Switch;
    block Tan "The tangent of u"
      Interfaces.RealInput u(unit="rad", displayUnit="deg");
      Interfaces.RealOutput y;
    end Tan;

    package Sources
      block CalendarTime "The date and the time of day"
        parameter Types.ZeroTime zerTim "The date at time zero";
        parameter Integer yearRef(min=2010, max=2031) = 2016
          "The year at time zero, if zerTim is Custom";
        parameter Real offset(quantity="Time", unit="s") = 0 "Added to the time";
        Interfaces.IntegerOutput year, month, day, hour;
        Interfaces.RealOutput minute;
        Interfaces.IntegerOutput weekDay;
      end CalendarTime;
      block CivilTime "The time"
        Interfaces.RealOutput y(unit="s");
      end CivilTime;
      block Constant "Always k"
        parameter Real k "The value";
        Interfaces.RealOutput y;
      end Constant;
      block Pulse "A square wave"
        parameter Real amplitude = 1 "Height of a pulse";
        parameter Real width(unit="1", min=Constants.small, max=1) = 0.5
          "The share of a period that a pulse lasts";
        parameter Real period(quantity="Time", unit="s", min=Constants.small)
          "Time from one pulse to the next";
        parameter Real shift(quantity="Time", unit="s") = 0 "A time at which a pulse begins";
        parameter Real offset = 0 "y between pulses";
        Interfaces.RealOutput y;
      end Pulse;
      block Ramp "A straight rise from one level to another"
        parameter Real height = 1 "The whole rise";
        parameter Real duration(quantity="Time", unit="s", min=Constants.small)
          "The time that it takes";
        parameter Real offset = 0 "y before it starts";
        parameter Real startTime(quantity="Time", unit="s") = 0 "When it starts";
        Interfaces.RealOutput y;
      end Ramp;
      block Sin "A sine wave"
        parameter Real amplitude = 1 "Height of a crest";
        parameter Real freqHz(quantity="Frequency", unit="Hz", start=1) "Frequency";
        parameter Real phase(quantity="Angle", unit="rad", displayUnit="deg") = 0
          "Angle when it starts";
        parameter Real offset = 0 "y before it starts";
        parameter Real startTime(quantity="Time", unit="s") = 0 "When it starts";
        Interfaces.RealOutput y;
      end Sin;
      block TimeTable "Values from a schedule"
        parameter Real table[:, :] "Rows of a time and then values";
        parameter Types.Smoothness smoothness = Types.Smoothness.LinearSegments "Between rows";
        parameter Types.Extrapolation extrapolation = Types.Extrapolation.Periodic
          "Outside the table";
        parameter Real offset[:] = fill(0, nout) "Added to y";
        parameter Real timeScale(unit="1") = 1 "Seconds per unit of the first column";
        Interfaces.RealOutput y[nout];
      protected
        final parameter Integer nout = size(table, 2) - 1;
        annotation (__cdl(requires=size(table, 1) > 0 "its table has no rows",
          requires=size(offset, 1) == 1 or size(offset, 1) == nout
          "offset needs one value, or one for each output"));
      end TimeTable;
    end Sources;
  end Reals;

  package Routing
    block BooleanExtractSignal "The inputs that extract names"
      parameter Integer nin = 1 "Size of u";
      parameter Integer nout = 1 "Size of y";
      parameter Integer extract[nout] = 1:nout "For each output, the index of its input";
      Interfaces.BooleanInput u[nin];
      Interfaces.BooleanOutput y[nout];
      annotation (__cdl(requires=nout == 0 or min(extract) >= 1 and max(extract) <= nin
        "every index in extract must be from 1 to nin"));
    end BooleanExtractSignal;
    block BooleanExtractor "The input that index names"
      parameter Integer nin = 1 "Size of u";
      Interfaces.IntegerInput index;
      Interfaces.BooleanInput u[nin];
      Interfaces.BooleanOutput y;
    end BooleanExtractor;
    block BooleanScalarReplicator "Copies of u"
      parameter Integer nout = 1 "Size of y";
      Interfaces.BooleanInput u;
      Interfaces.BooleanOutput y[nout];
    end BooleanScalarReplicator;
    block BooleanVectorFilter "The inputs for which msk is true"
      parameter Integer nin "Size of u";
      parameter Integer nout "Size of y";
      parameter Boolean msk[nin] = fill(true, nin) "Which inputs pass";
      Interfaces.BooleanInput u[nin];
      Interfaces.BooleanOutput y[nout];
      annotation (__cdl(requires=nout == sum(if msk[i] then 1 else 0 for i in 1:nin)
        "nout must be the number of true elements in msk"));
    end BooleanVectorFilter;
    block BooleanVectorReplicator "Copies of the vector u"
      parameter Integer nin = 1 "Size of u";
      parameter Integer nout = 1 "Rows of y";
      Interfaces.BooleanInput u[nin];
      Interfaces.BooleanOutput y[nout, nin];
    end BooleanVectorReplicator;
    block IntegerExtractSignal "The inputs that extract names"
      parameter Integer nin = 1 "Size of u";
      parameter Integer nout = 1 "Size of y";
      parameter Integer extract[nout] = 1:nout "For each output, the index of its input";
      Interfaces.IntegerInput u[nin];
      Interfaces.IntegerOutput y[nout];
      annotation (__cdl(requires=nout == 0 or min(extract) >= 1 and max(extract) <= nin
        "every index in extract must be from 1 to nin"));
    end IntegerExtractSignal;
    block IntegerExtractor "The input that index names"
      parameter Integer nin = 1 "Size of u";
      Interfaces.IntegerInput index;
      Interfaces.IntegerInput u[nin];
      Interfaces.IntegerOutput y;
    end IntegerExtractor;
    block IntegerScalarReplicator "Copies of u"
      parameter Integer nout = 1 "Size of y";
      Interfaces.IntegerInput u;
      Interfaces.IntegerOutput y[nout];
    end IntegerScalarReplicator;
    block IntegerVectorFilter "The inputs for which msk is true"
      parameter Integer nin "Size of u";
      parameter Integer nout "Size of y";
      parameter Boolean msk[nin] = fill(true, nin) "Which inputs pass";
      Interfaces.IntegerInput u[nin];
      Interfaces.IntegerOutput y[nout];
      annotation (__cdl(requires=nout == sum(if msk[i] then 1 else 0 for i in 1:nin)
        "nout must be the number of true elements in msk"));
    end IntegerVectorFilter;
    block IntegerVectorReplicator "Copies of the vector u"
      parameter Integer nin = 1 "Size of u";
      parameter Integer nout = 1 "Rows of y";
      Interfaces.IntegerInput u[nin];
      Interfaces.IntegerOutput y[nout, nin];
    end IntegerVectorReplicator;
    block RealExtractSignal "The inputs that extract names"
      parameter Integer nin = 1 "Size of u";
      parameter Integer nout = 1 "Size of y";
      parameter Integer extract[nout] = 1:nout "For each output, the index of its input";
      Interfaces.RealInput u[nin];
      Interfaces.RealOutput y[nout];
      annotation (__cdl(requires=nout == 0 or min(extract) >= 1 and max(extract) <= nin
        "every index in extract must be from 1 to nin"));
    end RealExtractSignal;
    block RealExtractor "The input that index names"
      parameter Integer nin = 1 "Size of u";
      Interfaces.IntegerInput index;
      Interfaces.RealInput u[nin];
      Interfaces.RealOutput y;
    end RealExtractor;
    block RealScalarReplicator "Copies of u"
      parameter Integer nout = 1 "Size of y";
      Interfaces.RealInput u;
      Interfaces.RealOutput y[nout];
    end RealScalarReplicator;
    block RealVectorFilter "The inputs for which msk is true"
      parameter Integer nin "Size of u";
      parameter Integer nout "Size of y";
      parameter Boolean msk[nin] = fill(true, nin) "Which inputs pass";
      Interfaces.RealInput u[nin];
      Interfaces.RealOutput y[nout];
      annotation (__cdl(requires=nout == sum(if msk[i] then 1 else 0 for i in 1:nin)
        "nout must be the number of true elements in msk"));
    end RealVectorFilter;
    block RealVectorReplicator "Copies of the vector u"
      parameter Integer nin = 1 "Size of u";
      parameter Integer nout = 1 "Rows of y";
      Interfaces.RealInput u[nin];
      Interfaces.RealOutput y[nout, nin];
    end RealVectorReplicator;
  end Routing;

  package Utilities
    block Assert "Warns when u is false"
      parameter String message "The warning";
      Interfaces.BooleanInput u;
    end Assert;
    block SunRiseSet "The next sunrise and sunset"
      parameter Real lat(quantity="Angle", unit="rad", displayUnit="deg") "Latitude";
      parameter Real lon(quantity="Angle", unit="rad", displayUnit="deg") "Longitude";
      parameter Real timZon(quantity="Time", unit="s", displayUnit="h")
        "Offset of the time zone from UTC";
      Interfaces.RealOutput nextSunRise(quantity="Time", unit="s", displayUnit="h");
      Interfaces.RealOutput nextSunSet(quantity="Time", unit="s", displayUnit="h");
      Interfaces.BooleanOutput sunUp;
    end SunRiseSet;
  end Utilities;
end CDL;

package Modelica
  package Blocks
    package Icons
    end Icons;
    package Interfaces
      connector BooleanInput = input Boolean;
      connector BooleanOutput = output Boolean;
      connector IntegerInput = input Integer;
      connector IntegerOutput = output Integer;
      connector RealInput = input Real;
      connector RealOutput = output Real;
    end Interfaces;
  end Blocks;

  package Constants
    final constant Real e = 2.718281828459045;
    final constant Real pi = 3.141592653589793;
    final constant Real D2R = pi/180;
    final constant Real R2D = 180/pi;
    final constant Real eps = 1e-15;
    final constant Real small = 1e-60;
    final constant Real inf = 1e60;
    final constant Integer Integer_inf = 2147483647;
    final constant Real g_n = 9.80665;
    final constant Real R = 8.31446261815324;
    final constant Real sigma = 5.670374419e-8;
    final constant Real T_zero = -273.15;
  end Constants;

  package Icons
  end Icons;

  package Units
    package SI
      type AbsolutePressure = Real(quantity="Pressure", unit="Pa", min=0);
      type Angle = Real(quantity="Angle", unit="rad", displayUnit="deg");
      type Area = Real(quantity="Area", unit="m2");
      type Density = Real(quantity="Density", unit="kg/m3", min=0);
      type DimensionlessRatio = Real(quantity="DimensionlessRatio", unit="1");
      type Duration = Real(quantity="Time", unit="s");
      type Efficiency = Real(quantity="Efficiency", unit="1", min=0);
      type Energy = Real(quantity="Energy", unit="J");
      type Frequency = Real(quantity="Frequency", unit="Hz");
      type HeatFlowRate = Real(quantity="Power", unit="W");
      type HeatFlux = Real(quantity="HeatFlux", unit="W/m2");
      type Height = Real(quantity="Length", unit="m", min=0);
      type Illuminance = Real(quantity="Illuminance", unit="lx");
      type Irradiance = Real(quantity="Irradiance", unit="W/m2");
      type Length = Real(quantity="Length", unit="m");
      type Mass = Real(quantity="Mass", unit="kg", min=0);
      type MassFlowRate = Real(quantity="MassFlowRate", unit="kg/s");
      type MassFraction = Real(quantity="MassFraction", unit="1", min=0, max=1);
      type Period = Real(quantity="Time", unit="s");
      type Power = Real(quantity="Power", unit="W");
      type Pressure = Real(quantity="Pressure", unit="Pa");
      type PressureDifference = Real(quantity="Pressure", unit="Pa");
      type SpecificEnergy = Real(quantity="SpecificEnergy", unit="J/kg");
      type SpecificEnthalpy = Real(quantity="SpecificEnergy", unit="J/kg");
      type SpecificHeatCapacity = Real(quantity="SpecificHeatCapacity", unit="J/(kg.K)");
      type Temperature = ThermodynamicTemperature(displayUnit="degC");
      type TemperatureDifference = Real(quantity="ThermodynamicTemperature", unit="K");
      type ThermodynamicTemperature = Real(quantity="ThermodynamicTemperature", unit="K", min=0);
      type Time = Real(quantity="Time", unit="s");
      type Velocity = Real(quantity="Velocity", unit="m/s");
      type Volume = Real(quantity="Volume", unit="m3");
      type VolumeFlowRate = Real(quantity="VolumeFlowRate", unit="m3/s");
    end SI;
    package NonSI
      type Angle_deg = Real(quantity="Angle", unit="deg");
      type Temperature_degC = Real(quantity="ThermodynamicTemperature", unit="degC");
      type Temperature_degF = Real(quantity="ThermodynamicTemperature", unit="degF");
      type Time_minute = Real(quantity="Time", unit="min");
      type Time_hour = Real(quantity="Time", unit="h");
      type Time_day = Real(quantity="Time", unit="d");
    end NonSI;
  end Units;
end Modelica;
