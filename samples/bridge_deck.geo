// A deck that spans 10 and is 4 wide, crossed by the Eurocode's tandem along its middle. Units: kN and m.
// The loads are not factored here: `--loads characteristic` does that.
// By hand, as a beam: with the tandem's centre 0.3 from midspan, its moment under an axle is 600 x 4.7^2 / 10 = 1325,
// or a little less as the wheels have a length. The dead load's there is 598, so the factor is (2800 - 598) / 1325 = 1.662.
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 10, 4};
Point(5) = {0, 2, 0}; Point(6) = {10, 2, 0}; Line(5) = {5, 6};
Physical Surface("slab mx=700 my=500") = {1};
Physical Curve("supported") = {2, 4};
Physical Surface("dead q=12") = {1};
Physical Curve("vehicle type=lm1_tandem") = {5};
