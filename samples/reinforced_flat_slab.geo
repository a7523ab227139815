// A flat slab on uneven bays, with a stair opening and a wall on its west edge. In kN and m; sections in mm and MPa.
SetFactory("OpenCASCADE");
Rectangle(1) = {0, -0.25, 0, 18.75, 12.2};
Rectangle(2) = {8.4, 7.4, 0, 1.2, 2.4};  // stairs

x() = {6, 12.5, 18.5};
y() = {0, 6, 11.7};
For i In {0:2}
  For j In {0:2}
    Rectangle(10 + 3 * i + j) = {x(i) - 0.25, y(j) - 0.25, 0, 0.5, 0.5};
  EndFor
EndFor
Rectangle(20) = {4.5, 4.5, 0, 3, 3};
Rectangle(21) = {11, 4.5, 0, 3, 3};

Physical Surface("slab h=275 cover=25 fck=35 bottom=12@175 top=12@175") = {1};
Physical Surface("bars column heads top=12@175") = {20, 21};
Physical Surface("opening stairs") = {2};
Physical Surface("column links=auto") = {10:18};
Physical Curve("wall") = {4};
Physical Surface("dead q=self") = {1};
Physical Surface("dead finishes q=1") = {1};
Physical Surface("load q=2.5") = {1};
