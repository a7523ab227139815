// A skew bridge deck between two abutments, under its own weight and one wheel. Units: kN and m.
// Capacities and loads are design values: no partial factor is added.
Include "ylt.yl";
SetFactory("OpenCASCADE");
DefineConstant[
  span = {10, Name "Deck/1Span along the road", Label "Span along road (m)"},
  width = {7, Name "Deck/2Width", Label "Width (m)"},
  skew = {30, Name "Deck/3Skew (degrees)", Min -60, Max 60, Step 5},
  mx = {420, Name "Deck/4Capacity along the road", Label "m along road (kNm/m)"},
  my = {150, Name "Deck/5Capacity across the road", Label "m across road (kNm/m)"},
  m_top = {100, Name "Deck/6Hogging capacity", Label "Hogging m (kNm/m)"},
  g = {12, Name "Deck/7Dead load", Label "Dead load (kPa)"},
  wheel = {200, Name "Deck/8Wheel load", Label "Wheel load (kN)"},
  offset = {1, Name "Deck/9Wheel from the edge", Label "Wheel from edge (m)"}
];
shift = Tan(skew * Pi / 180);
Point(1) = {0, 0, 0};
Point(2) = {span, 0, 0};
Point(3) = {span + shift * width, width, 0};
Point(4) = {shift * width, width, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Rectangle(2) = {span / 2 + shift * offset - 0.4, offset - 0.4, 0, 0.8, 0.8};

Physical Surface(Sprintf("slab mx=%g my=%g m_top=%g", mx, my, m_top)) = {1};
Physical Curve("supported abutments") = {2, 4};
Physical Surface(Sprintf("dead q=%g", g)) = {1};
Physical Surface(Sprintf("load wheel q=%g", wheel / 0.64)) = {2};
