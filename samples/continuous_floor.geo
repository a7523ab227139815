// A floor continuous over a grid of walls, with each bay's load a case of its own: for `ylt shakedown`.
SetFactory("OpenCASCADE");
DefineConstant[nx = {4, Name "Floor/Bays along x"}, ny = {2, Name "Floor/Bays along y"}, span = {5, Name "Floor/Span"}];
For i In {0:nx - 1}
  For j In {0:ny - 1}
    Rectangle(1 + i * ny + j) = {i * span, j * span, 0, span, span};
  EndFor
EndFor

Physical Surface("slab m=20 m_top=25 nu=0.2") = {Surface{:}};
Physical Curve("wall") = {Curve{:}};
Physical Surface("dead q=6") = {Surface{:}};
For bay In {1:nx * ny}
  Physical Surface(Sprintf("load q=5 case=bay%g", bay)) = {bay};
EndFor
