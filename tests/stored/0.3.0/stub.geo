// A T-stub whose flange yields at the web and at the bolts: 4 * 100 * 2 / 40 = 20 kN.
SetFactory("OpenCASCADE");
Rectangle(1) = {-85, 0, 0, 170, 100};
Rectangle(2) = {-5, 0, 0, 10, 100};
Point(21) = {-45, 0, 0}; Point(22) = {-45, 100, 0}; Line(21) = {21, 22};
Point(23) = {45, 0, 0}; Point(24) = {45, 100, 0}; Line(22) = {23, 24};
Physical Surface("slab m=2") = {1};
Physical Surface("rigid web") = {2};
Physical Surface("ground") = {1};
Physical Curve("bolt pull=1") = {21, 22};
Physical Surface("load q=-0.01") = {2};
