// A ripple-carry adder (Cuccaro and others): b becomes a + b, and the carry goes to cout.
OPENQASM 2.0;
include "qelib1.inc";
gate majority c, b, a { cx a, b; cx a, c; ccx c, b, a; }
gate restore c, b, a { ccx c, b, a; cx a, c; cx c, b; }
qreg cin[1];
qreg a[3];
qreg b[3];
qreg cout[1];
majority cin[0], b[0], a[0];
majority a[0], b[1], a[1];
majority a[1], b[2], a[2];
cx a[2], cout[0];
restore a[1], b[2], a[2];
restore a[0], b[1], a[1];
restore cin[0], b[0], a[0];
