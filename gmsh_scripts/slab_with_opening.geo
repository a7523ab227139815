// A slab clamped on all four edges, with a rectangular opening. Units: kN and m.
// Capacities and loads are design values: no partial factor is added.
Include "ylt.yl";
SetFactory("OpenCASCADE");
DefineConstant[
  Lx = {8, Name "Slab/1Span along x", Label "Span along x (m)"},
  Ly = {6, Name "Slab/2Span along y", Label "Span along y (m)"},
  x = {4.5, Name "Slab/3Opening starts at x", Label "Opening starts at x (m)"},
  y = {2, Name "Slab/4Opening starts at y", Label "Opening starts at y (m)"},
  a = {2, Name "Slab/5Opening along x", Label "Opening along x (m)"},
  b = {1.5, Name "Slab/6Opening along y", Label "Opening along y (m)"},
  m = {25, Name "Slab/7Sagging capacity", Label "Sagging m (kNm/m)"},
  m_top = {35, Name "Slab/8Hogging capacity", Label "Hogging m (kNm/m)"},
  q = {12, Name "Slab/9Load", Label "Load (kPa)"}
];
Rectangle(1) = {0, 0, 0, Lx, Ly};
Rectangle(2) = {x, y, 0, a, b};

Physical Surface(Sprintf("slab m=%g m_top=%g", m, m_top)) = {1};
Physical Surface("opening") = {2};
Physical Curve("clamped") = {1:4};
Physical Surface(Sprintf("load q=%g", q)) = {1};
