// An extended end plate on an I beam, bolted to a stiff column. Units: kN and mm. The moment is a design value.
// It checks the plate in bending and the bolts in tension, with prying. The column, the beam and the welds are not checked.
Include "ylt.yl";
SetFactory("OpenCASCADE");
DefineConstant[
  depth = {400, Name "End plate/01Beam depth (mm)"},
  flange = {180, Name "End plate/02Flange width (mm)"},
  tf = {13.5, Name "End plate/03Flange thickness (mm)"},
  tw = {8.6, Name "End plate/04Web thickness (mm)"},
  weld = {8, Name "End plate/05Weld leg (mm)"},
  t = {15, Name "End plate/06Plate thickness (mm)"},
  width = {200, Name "End plate/07Plate width (mm)"},
  grade = {275, Name "End plate/08Steel", Choices {235 = "S235", 275 = "S275", 355 = "S355"}},
  d = {20, Name "End plate/09Bolt size", Choices {12 = "M12", 16 = "M16", 20 = "M20", 24 = "M24", 30 = "M30", 36 = "M36"}},
  fub = {800, Name "End plate/10Bolt class", Choices {400 = "4.6", 500 = "5.6", 800 = "8.8", 1000 = "10.9"}},
  gauge = {100, Name "End plate/11Gauge (mm)"},
  offset = {45, Name "End plate/12Flange to bolts (mm)"},
  edge = {40, Name "End plate/13End distance (mm)"},
  rows = {1, Name "End plate/14Rows below the flange", Min 1, Max 3, Step 1},
  pitch = {80, Name "End plate/15Pitch of those (mm)"},
  M = {100, Name "End plate/16Moment (kNm)"}
];
Include "steel.inc";
toe = 0.8 * weld; // the plate hinges this far out from a face: EN 1993-1-8, figure 6.2
If (M <= 0) Error("give the moment that puts the top flange in tension, as a positive number"); EndIf
If (flange > width) Error("the plate is narrower than the flange"); EndIf
If (offset < weld + d / 2 || gauge < tw + 2 * weld + d) Error("a bolt runs into a weld"); EndIf
If (edge < 1.2 * (d + 2) || width - gauge < 2.4 * (d + 2)) Error("a bolt is under 1.2 holes from the plate's edge"); EndIf
If (gauge < 2.4 * (d + 2) || (rows > 1 && pitch < 2.2 * (d + 2))) Error("the bolts are closer than table 3.3 allows"); EndIf
If (2 * tf + 2 * offset + (rows - 1) * pitch > depth) Error("the rows of bolts do not fit between the flanges"); EndIf

// The joint turns about the middle of the compression flange, so the plate is drawn from there.
Rectangle(1) = {-width / 2, tf / 2, 0, width, depth + offset + edge - tf / 2};
Rectangle(2) = {-flange / 2, tf / 2, 0, flange, tf / 2 + toe};
Rectangle(3) = {-flange / 2, depth - tf - toe, 0, flange, tf + 2 * toe};
Rectangle(4) = {-tw / 2 - toe, tf + toe, 0, tw + 2 * toe, depth - 2 * (tf + toe)};
// Under a thick plate the top bolts break before the others take up their load: 6.2.7.2(9).
ductile = t <= d / 1.9 * Sqrt(fub / fy);
For row In {0:rows}
  y = (row == 0) ? depth + offset : depth - tf - offset - (row - 1) * pitch;
  share = ductile ? 1 : (y - tf / 2) / (depth + offset - tf / 2);
  first = newp;
  Point(first) = {-gauge / 2, y, 0};
  Point(first + 1) = {gauge / 2, y, 0};
  Physical Point(Sprintf("bolt row %g pull=%g", row + 1, share * pull)) = {first, first + 1};
EndFor
Physical Surface(Sprintf("slab m=%g", m)) = {1};
Physical Surface("rigid section") = {2:4};
Physical Surface("ground") = {1};
Physical Surface(Sprintf("load moment=%g angle=270", 1000 * M)) = {2:4};
