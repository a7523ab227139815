// ylt model, format 1, converted from floor.geo. Each group's name is its role.
// The sections take their national choices from the TOML file's [code], or else the defaults.

Point(1) = {0, 0, 0}; Point(2) = {6, 0, 0}; Point(3) = {6, 6, 0}; Point(4) = {0, 6, 0}; Line(1) = {1, 2};
Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1}; Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Physical Surface("slab h=220 cover=25 fck=30 bottom=12@200 top=10@200") = {1};

Point(5) = {4, 0, 0}; Point(6) = {4, 6, 0}; Line(5) = {5, 2}; Line(6) = {3, 6}; Line(7) = {6, 5};
Curve Loop(2) = {5, 2, 6, 7}; Plane Surface(2) = {2};
Physical Surface("bars top=10@200") = {2};
Physical Curve("supported thickness=200") = {4};

Point(7) = {4.85, 4.35, 0}; Point(8) = {5.15, 4.35, 0}; Point(9) = {5.15, 4.65, 0}; Point(10) = {4.85, 4.65, 0};
Line(8) = {7, 8}; Line(9) = {8, 9}; Line(10) = {9, 10}; Line(11) = {10, 7}; Curve Loop(3) = {8:11};
Plane Surface(3) = {3}; Point(11) = {4.85, 1.35, 0}; Point(12) = {5.15, 1.35, 0}; Point(13) = {5.15, 1.65, 0};
Point(14) = {4.85, 1.65, 0}; Line(12) = {11, 12}; Line(13) = {12, 13}; Line(14) = {13, 14}; Line(15) = {14, 11};
Curve Loop(4) = {12:15}; Plane Surface(4) = {4};
Physical Surface("column height=3 links=auto") = {3, 4};
Physical Surface("dead q=self") = {1};
Physical Surface("load q=9") = {1};
