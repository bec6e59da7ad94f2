// Types, expressions and functions. tests/unit/cdl_cases_test.c explains the marks.

//: the four types and constants
block A
  parameter Real r = 2;  //= r 2.0
  parameter Integer i = -3;  //= i -3
  parameter Boolean b = not false;  //= b true
  parameter String s = "a\"b" + "\\n";  //= s "a\"b\\n"
  constant Real c = 1.5E+2, d = 2., e = 5e-1;  //= c 150.0
  parameter Real all = c + d + e;  //= all 152.5
  parameter Integer least = -2147483648;  //= least -2147483648
end A;

//: operators bind as in Modelica
block A
  parameter Integer a = 2 + 3*4 - 1;  //= a 13
  parameter Integer b = 10 - 3 - 2;  //= b 5
  parameter Real c = -2^2;  //= c -4.0
  parameter Real d = 7/2*2;  //= d 7.0
  parameter Boolean e = true or false and false;  //= e true
  parameter Boolean f = not 1 > 2 and 2 >= 2 and 1 <> 2 and 3 == 3 and 1 <= 1.5;  //= f true
  parameter Integer g = if a < 5 then 1 elseif a < 20 then 2 else 3;  //= g 2
  parameter Real h = 2*-3;  //= h -6.0
end A;

//: the functions give the results of the chapter
block A
  parameter Real a[:] = {abs(-2.5), sign(-3), sign(0), sqrt(9)};  //= a {2.5, -1.0, 0.0, 3.0}
  parameter Integer b[:] = {div(7, 2), div(-7, 2), mod(-7, 2), rem(-7, 2)};  //= b {3, -3, 1, -1}
  parameter Real c[:] = {mod(3, 1.4), mod(-3, 1.4), mod(3, -1.4), rem(3, 1.4), rem(-3, 1.4)};
  parameter Boolean close = max(abs(c - {0.2, 1.2, -1.2, 0.2, -0.2})) < 1e-12;  //= close true
  parameter Real d[:] = {ceil(-1.5), floor(-1.5), div(7.5, 2)};  //= d {-1.0, -2.0, 3.0}
  parameter Integer e = integer(-1.5);  //= e -2
  parameter Integer f[:] = {min(3, 2), max(3, 2), min(b), max([1, 9; 4, 2])};  //= f {2, 3, -3, 9}
  parameter Integer g = sum(i*j for i in 1:3, j in {1, 10});  //= g 66
  parameter Integer h[:] = size([1, 2, 3; 3, -4, 5]);  //= h {2, 3}
  parameter Integer i = size([1, 2, 3; 3, -4, 5], 1);  //= i 2
  parameter Integer j[2, 2, 1] = fill({7}, 2, 2);  //! departure cdl.subset.dimensions
  parameter Real k[:, :] = cat(2, {{1}, {2}}, {{1.5}, {3}});  //= k {{1.0, 1.5}, {2.0, 3.0}}
  parameter Integer none = sum(i for i in 1:0);  //= none 0
end A;

//: the results of functions have the types of the chapter
block A
  parameter Integer a = floor(2.5);  //! departure cdl.type 'a' is Integer, but its value is Real
  parameter Integer b = 3/2;  //! broken cdl.type
  parameter Integer c = div(3.0, 2);  //! departure cdl.type
  parameter Integer d = abs(-2) + mod(5, 3) + max(1, 2);  //= d 6
end A;

//: every way to write an array
block A
  parameter Integer k[3, 2] = {{1, 2}, {3, 4}, {5, 6}};
  parameter Real m[2, 3] = {i*0.5 + j for i in 1:3, j in 1:2};
  //= m {{1.5, 2.0, 2.5}, {2.5, 3.0, 3.5}}
  parameter Integer k2[3] = {i for i in 1:3};  //= k2 {1, 2, 3}
  parameter Integer[3] k3 = k2;  //= k3 {1, 2, 3}
  parameter Integer k4[3] = fill(1, 3) + {0, 1, 2};  //= k4 {1, 2, 3}
  parameter Integer k5[3] = cat(1, {1}, {2}, {3});  //= k5 {1, 2, 3}
  parameter Integer down[:] = 5:-2:0;  //= down {5, 3, 1}
  parameter Integer tenths = size(0:0.1:0.3, 1);  //= tenths 4
  parameter Integer joined[:, :] = [k2, k3; 0, 0];  //= joined {{1, 1}, {2, 2}, {3, 3}, {0, 0}}
  parameter Real empty[0];  //= empty fill(0.0, 0)
  parameter Boolean flags[2] = fill(true, 2) and {true, false};  //= flags {true, false}
end A;

//: subscripts and slices
block A
  parameter Integer k[3, 2] = [1, 2; 3, 4; 5, 6];
  parameter Integer a = k[2, 1];  //= a 3
  parameter Integer b[:] = k[:, 2];  //= b {2, 4, 6}
  parameter Integer c[:] = k[end];  //= c {5, 6}
  parameter Integer d[:, :] = k[{3, 1}, 2:end];  //= d {{6}, {2}}
  parameter Integer e = (2*k)[end - 1, k[1, end]];  //= e 8
  parameter Integer f = k[4, 1];  //! broken cdl.subscript go from 1 to 3
  parameter Integer g = k[0, 1];  //! broken cdl.subscript
  parameter Integer h = k[1, 1, 1];  //! broken cdl.subscript has 2 dimensions
  parameter Integer i = k[true, 1];  //! broken cdl.type a subscript must be Integer
end A;

//: arithmetic on arrays
block A
  parameter Integer m[2, 2] = [1, 2; 3, 4];
  parameter Integer a = {1, 2}*{3, 4};  //= a 11
  parameter Integer b[:] = m*{1, 1};  //= b {3, 7}
  parameter Integer c[:] = {1, 1}*m;  //= c {4, 6}
  parameter Integer d[:, :] = m*m;  //= d {{7, 10}, {15, 22}}
  parameter Real e[:] = ({1, 2} .* {3, 4} .+ 1)/2;  //= e {2.0, 4.5}
  parameter Real f[:] = {1, 2} + 1;  //! broken cdl.size '+' cannot take Integer[2] and Integer
  parameter Real g[:, :] = {{1, 2}, {3}};  //! broken cdl.size
  parameter Real h[:] = {1, true};  //! broken cdl.type
  parameter Real i[:] = cat(2, {1}, {2});  //! broken cdl.size has no dimension 2
end A;

//: enumerations
block A
  type Mode = enumeration(off "Nothing runs", low, high) "How hard it works";
  parameter Mode m = Mode.low;  //= m A.Mode.low
  parameter Boolean b = m > Mode.off and m <> Mode.high;  //= b true
  parameter Boolean c = CDL.Types.SimpleController.PI < CDL.Types.SimpleController.PD;  //= c true
  parameter Mode n = Mode.hihg;  //! broken cdl.name.unknown did you mean 'high'?
  parameter Mode o = 2;  //! broken cdl.type
  parameter Mode p = CDL.Types.SimpleController.P;  //! broken cdl.type
  parameter Real q[2] = {1, 2};
  parameter Real r = q[m];  //! broken cdl.type a subscript must be Integer
  type Twice = enumeration(x, x);  //! departure cdl.name.duplicate
  parameter Twice t = Twice.x;
end A;

//: functions of Modelica work, with advice
block A
  parameter Integer a[:] = zeros(2) + ones(2);  //= a {1, 1}
  //! advice cdl.subset.function zeros()
  //! advice cdl.subset.function ones()
  parameter Real b = Modelica.Math.cos(0);  //= b 1.0
  //! advice cdl.subset.function
  parameter Integer c[:, :] = transpose([1, 2, 3; 4, 5, 6]);  //= c {{1, 4}, {2, 5}, {3, 6}}
  //! advice cdl.subset.function
  parameter Integer d[:] = Modelica.Math.BooleanVectors.index({true, false, true});  //= d {1, 3}
  //! advice cdl.subset.function
end A;

//: faults of expressions
block A
  CDL.Interfaces.RealInput u;
  parameter Real gain = 1;
  parameter Real a = gian;  //! broken cdl.name.unknown did you mean 'gain'?
  parameter Real b = if true then 1 else gian;  //! broken cdl.name.unknown
  parameter Real c = sqr(2);  //! broken cdl.function.unknown did you mean 'sqrt'?
  parameter Real d[1] = fill(1);  //! broken cdl.function.arguments 2 or more
  parameter Real e = sqrt(-1);  //! unrunnable cdl.value.undefined sqrt(-1)
  parameter Real f = 1/(gain - 1);  //! unrunnable cdl.value.undefined divides by zero
  parameter Integer g = 2147483647 + 1;  //! unrunnable cdl.value.undefined too large
  parameter Real h = u;  //! broken cdl.variability
  parameter Real i = j;  //! broken cdl.value.circular
  parameter Real j = i;
  parameter Boolean k = 1;  //! broken cdl.type
  parameter Real l[2] = {1, 2, 3};  //! broken cdl.size 'l' is Real[2], but its value is Integer[3]
  parameter Real m[-1];  //! broken cdl.size cannot be negative
  parameter Real n[1.5];  //! broken cdl.type a size must be Integer
  parameter Real o = if 1 then 2 else 3;  //! broken cdl.type a condition must be Boolean
  parameter Real untouched = a + e + i;
end A;

//: one side guards the other
block A
  parameter Real k[0];
  parameter Boolean b = size(k, 1) > 0 and k[1] > 0;  //= b false
  parameter Real c = if b then 1/0 else 2;  //= c 2.0
end A;

//: min and max
block A
  parameter Real a(min=0, max=1) = 1;
  parameter Real b(min=a + 1) = 1.5;  //! departure cdl.range 'b' is 1.5, which is below its min of 2
  parameter Integer c[2](each max=3) = {3, 4};  //! departure cdl.range 'c[2]' is 4
  parameter Real d[2](min={0, 5}, unit=fill("m3/s", 2)) = {1, 5};
  CDL.Logical.Sources.Pulse pul(period=1, width=2);  //! departure cdl.range above its max of 1
end A;

//: attributes belong to their types
block A
  parameter Real a(quantity="Time", unit="s", displayUnit="h", nominal=2, unbounded=true) = 1;
  parameter Real b(units="s") = 1;  //! departure cdl.attribute.unknown did you mean 'unit'?
  parameter Integer c(unit="s") = 1;  //! departure cdl.attribute.unknown
  parameter Real d(unit=3) = 1;  //! departure cdl.type the unit of 'd' must be String
  parameter Real e(unit="K") = a;  //! advice cdl.parameter.unit
  parameter Real f(unit="min") = a/60;
end A;

//: the standard library's icons, units and constants need no files
model A
  extends Modelica.Icons.Example;
  import Modelica.Units.SI;
  parameter SI.Time t = 2*Modelica.Constants.pi;  //= t 6.283185307179586
  parameter Modelica.SIunits.Temperature T = -1;  //! departure cdl.range
  parameter Modelica.Units.SI.Torque rare = CDL.Constants.small;  //= rare 1e-37
  Modelica.Blocks.Sources.Sine sine;  //! broken cdl.class.unknown are not CDL
end A;

//: huge arrays are refused
block A
  parameter Real a[2000000000];  //! broken cdl.limit
  parameter Real b[:, :] = fill(0, 100000, 100000);  //! broken cdl.limit
  parameter Real c[:] = 0:1e-300:1;  //! broken cdl.limit
  CDL.Reals.Sources.CivilTime tim[100000000];  //! broken cdl.limit
end A;
