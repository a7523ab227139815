// A base plate under an I column, with four anchors. Units: kN and mm. The forces are design values.
// Axial force helps against the moment, so run the least of it as well as the most.
// It checks the plate in bending, the anchors' steel and the bearing pressure, but not the anchors' hold in the concrete.
Include "ylt.yl";
SetFactory("OpenCASCADE");
DefineConstant[
  depth = {240, Name "Base plate/01Column depth (mm)"},
  flange = {240, Name "Base plate/02Flange width (mm)"},
  tf = {17, Name "Base plate/03Flange thickness (mm)"},
  tw = {10, Name "Base plate/04Web thickness (mm)"},
  t = {25, Name "Base plate/05Plate thickness (mm)"},
  length = {440, Name "Base plate/06Plate length (mm)"},
  width = {320, Name "Base plate/07Plate width (mm)"},
  grade = {275, Name "Base plate/08Steel", Choices {235 = "S235", 275 = "S275", 355 = "S355"}},
  d = {24, Name "Base plate/09Anchor size", Choices {12 = "M12", 16 = "M16", 20 = "M20", 24 = "M24", 30 = "M30", 36 = "M36"}},
  fub = {800, Name "Base plate/10Anchor class", Choices {400 = "4.6", 500 = "5.6", 800 = "8.8", 1000 = "10.9"}},
  gauge = {200, Name "Base plate/11Gauge (mm)"},
  edge = {45, Name "Base plate/12End distance (mm)"},
  fck = {30, Name "Base plate/13Concrete fck (MPa)"},
  spread = {1.5, Name "Base plate/14Concentration factor", Min 1, Max 3, Step 0.1},
  N = {300, Name "Base plate/15Compression (kN)"},
  M = {60, Name "Base plate/16Moment (kNm)"}
];
Include "steel.inc";
fjd = 2 / 3 * spread * fck / 1.5 / 1000; // EN 1993-1-8, 6.2.5(7)
If (M < 0 || (M == 0 && N == 0)) Error("give the moment's size, or an axial force"); EndIf
If (spread < 1 || spread > 3) Error("the concentration factor lies between 1 and 3"); EndIf
If (flange > width) Error("the plate is narrower than the flange"); EndIf
If (length / 2 - edge < depth / 2 + d) Error("an anchor runs into a flange"); EndIf
If (gauge < 2.4 * (d + 2)) Error("the anchors are closer than table 3.3 allows"); EndIf
If (edge < 1.2 * (d + 2) || width - gauge < 2.4 * (d + 2)) Error("an anchor is under 1.2 holes from the plate's edge"); EndIf

Rectangle(1) = {-width / 2, -length / 2, 0, width, length};
Rectangle(2) = {-flange / 2, -depth / 2, 0, flange, tf};
Rectangle(3) = {-flange / 2, depth / 2 - tf, 0, flange, tf};
Rectangle(4) = {-tw / 2, tf - depth / 2, 0, tw, depth - 2 * tf};
// Anchors stretch too much for prying to be relied on (6.2.6.11), so there is no bearing beyond a flange in tension.
couple = 1000 * M / (depth - tf);
south = (N / 2 + couple < 0) ? -depth / 2 : -length / 2;
north = (N / 2 - couple < 0) ? depth / 2 : length / 2;
Rectangle(5) = {-width / 2, south, 0, width, north - south};
anchors() = {};
For i In {-1:1:2}
  For j In {-1:1:2}
    anchors() += newp;
    Point(newp) = {i * gauge / 2, j * (length / 2 - edge), 0};
  EndFor
EndFor
Physical Surface(Sprintf("slab m=%g", m)) = {1};
Physical Surface("rigid section") = {2:4};
Physical Surface(Sprintf("ground push=%g", fjd)) = {5};
Physical Point(Sprintf("bolt pull=%g", 0.85 * pull)) = {anchors()}; // for cut threads: 3.6.1(3)
If (N != 0) Physical Surface(Sprintf("load axial q=%.10g", N / (2 * flange * tf + tw * (depth - 2 * tf)))) = {2:4}; EndIf
If (M != 0) Physical Surface(Sprintf("load moment=%g angle=270", 1000 * M)) = {2:4}; EndIf
