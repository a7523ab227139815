// Two bays of 6 by 5 on six columns, with beams on every grid line. Units: kN and m.
// Capacities and loads are design values: no partial factor is added.
// By hand, one bay folds across both long beams. With its sagging hinge 2.485 from the end, as in a propped span,
// q = 11.657 (20 x 5 + 2 x 90) / (5 x 36) = 18.13, which is 1.813 times the load.
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 12, 5};
Point(5) = {6, 0, 0}; Point(6) = {6, 5, 0}; Line(5) = {5, 6};
Physical Surface("slab m=20") = {1};
Physical Curve("beam long m=90") = {1, 3};
Physical Curve("beam cross m=250") = {2, 4, 5};
Physical Point("column") = {1:6};
Physical Surface("load q=10") = {1};
