// A long wall of a tank, 4 high and full of water, drawn standing. It is fixed to the base and free at the top.
// The loads are not factored here: `--loads characteristic` does that.
// By hand, the water's moment at the base is 40 x 16 / 6 = 106.7, so the factor is 160 / 106.7 = 1.5. Units: kN and m.
Point(1) = {0, 0, 0}; Point(2) = {5, 0, 0}; Point(3) = {5, 0, 4}; Point(4) = {0, 0, 4};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Physical Surface("slab mx=60 my=160") = {1};
Physical Curve("clamped base") = {1};
Physical Curve("symmetry") = {2, 4};
Physical Surface("load water q=40 q_end=0 along=z") = {1};
