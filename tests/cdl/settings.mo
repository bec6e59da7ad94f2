// Parameters without a value, and values from outside. tests/unit/cdl_cases_test.c explains the marks.

//: running needs a value for just the parameters that reach a block
block B
  parameter Real needed, spare;
  CDL.Reals.Sources.Constant con(k=needed);
end B;
block A
  parameter Real a;  //! unrunnable cdl.parameter.unbound --set a=VALUE
  parameter Real b;  //! unrunnable cdl.parameter.unbound 'b'
  parameter Real unused;
  parameter Real c = a + b;
  B given(needed=c, spare=unused);
  B forgotten;  //! unrunnable cdl.parameter.unbound 'forgotten.needed' has no value
  parameter Real guess(start=4);  //! advice cdl.parameter.start
  //= guess 4.0
end A;

//: a class with open parameters is checked as far as it can be
//open
block A
  parameter Real k;
  parameter Boolean have;  //! advice cdl.parameter.unbound not fully checked
  parameter Integer n;  //! advice cdl.parameter.unbound
  CDL.Interfaces.RealInput u[n];
  CDL.Interfaces.RealOutput y;
  CDL.Interfaces.BooleanOutput wrong[n];
  CDL.Reals.MultiplyByParameter gai[n](k=fill(k, n));
  CDL.Reals.MultiSum sum(nin=n) if have;
  CDL.Reals.Sources.Constant con(k=k, j=1) if not have;  //! broken cdl.parameter.unknown
  CDL.Reals.Abs idle;  //! unrunnable cdl.input.undriven
  CDL.Reals.Abs maybe if have;  //! advice cdl.input.undriven if it is there
  CDL.Reals.Abs never if have and false;
equation
  connect(u, gai.u);
  connect(gai.y, sum.u);
  connect(gai.y, wrong);  //! broken cdl.connection.type
  connect(sum.y, y);
  connect(con.y, y);
end A;

//: settings reach any depth before anything is evaluated
//set n=3
//set have=on
//set name=east wing
//set mode=PID
//set b[2].con.k=2*n
//set b.j={7, 8, 9}
//set b.i=4
//set table[2,1]=-1
//set flat[1,2]=5
block B
  parameter Integer i = 0, j = 0;
  CDL.Reals.Sources.Constant con(k=1);
end B;
block A
  parameter Integer n = 1;
  parameter Boolean have = false;
  parameter String name;  //= name "east wing"
  parameter CDL.Types.SimpleController mode;
  //= mode Buildings.Controls.OBC.CDL.Types.SimpleController.PID
  parameter Integer table[2, 2] = [1, 2; 3, 4];
  parameter Integer total = sum(table);  //= total 6
  parameter Integer flat_1_2 = 0;  //= flat[1,2] 5
  B b[n] if have;
  //= b[1].con.k 1.0
  //= b[2].con.k 6.0
  //= b[3].j 9
  //= b[3].i 4
end A;

//: faults of settings
//set gian=1  //! broken cdl.setting did you mean 'gain'?
//set con.k=1  //! broken cdl.setting it is final, with the value gain
//set c=1  //! broken cdl.setting it is a constant
//set con.y=1  //! broken cdl.setting it is a connector
//set gone.k=1  //! broken cdl.setting is removed by its condition
//set gain=1 +  //! broken cdl.setting expected an expression
//set n=1.5  //! broken cdl.type
//set v[3]=1  //! broken cdl.subscript
//set mode=PIX  //! broken cdl.setting is not one of P, PI, PD, PID
//set 1+1=2  //! broken cdl.setting not the name of a parameter
block A
  parameter Real gain = 1, v[2] = {1, 2};
  parameter Integer n = 1;
  constant Real c = 1;
  parameter CDL.Types.SimpleController mode = CDL.Types.SimpleController.P;
  CDL.Reals.Sources.Constant con(final k=gain), gone(k=1) if false;
end A;
