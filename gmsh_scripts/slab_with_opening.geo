// A slab clamped on all four edges, with a rectangular opening. Units: kN and m.
Include "ylt.yl";
SetFactory("OpenCASCADE");
DefineConstant[
  Lx = {8, Name "Slab/1Span along x"},
  Ly = {6, Name "Slab/2Span along y"},
  x = {4.5, Name "Slab/3Opening starts at x"},
  y = {2, Name "Slab/4Opening starts at y"},
  a = {2, Name "Slab/5Opening along x"},
  b = {1.5, Name "Slab/6Opening along y"},
  m = {25, Name "Slab/7Sagging capacity"},
  m_top = {35, Name "Slab/8Hogging capacity"},
  q = {12, Name "Slab/9Load"}
];
Rectangle(1) = {0, 0, 0, Lx, Ly};
Rectangle(2) = {x, y, 0, a, b};

Physical Surface(Sprintf("slab m=%g m_top=%g", m, m_top)) = {1};
Physical Surface("opening") = {2};
Physical Curve("clamped") = {1:4};
Physical Surface(Sprintf("load q=%g", q)) = {1};
