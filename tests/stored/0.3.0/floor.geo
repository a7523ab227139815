// Spans L from a wall to two columns with links, and has added top bars over them.
SetFactory("OpenCASCADE");
DefineConstant[L = {5, Name "Span"}];
Rectangle(1) = {0, 0, 0, L + 1, 6};
Rectangle(2) = {L - 0.15, 1.35, 0, 0.3, 0.3};
Rectangle(3) = {L - 0.15, 4.35, 0, 0.3, 0.3};
Rectangle(4) = {L - 1, 0, 0, 2, 6};
Physical Surface("slab h=220 cover=25 fck=30 bottom=12@200 top=10@200") = {1};
Physical Surface("bars top=10@200") = {4};
Physical Surface("column links=auto height=3") = {2, 3};
Physical Curve("wall thickness=200") = {4};
Physical Surface("dead q=self") = {1};
Physical Surface("load q=9") = {1};
