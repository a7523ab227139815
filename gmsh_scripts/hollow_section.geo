// The face of a rectangular hollow section under a welded branch. Units: kN and mm. The forces are design values.
// It checks the face in bending. Its punching shear, the side walls, the branch and the welds are not checked.
Include "ylt.yl";
SetFactory("OpenCASCADE");
DefineConstant[
  b0 = {200, Name "Hollow section/1Chord width (mm)"},
  t = {8, Name "Hollow section/2Chord thickness (mm)"},
  grade = {355, Name "Hollow section/3Steel", Choices {235 = "S235", 275 = "S275", 355 = "S355"}},
  n = {0, Name "Hollow section/4Chord stress over fy", Min 0, Max 1, Step 0.1},
  b1 = {100, Name "Hollow section/5Branch width (mm)"},
  h1 = {100, Name "Hollow section/6Branch depth (mm)"},
  N = {120, Name "Hollow section/7Axial force (kN)"},
  M = {0, Name "Hollow section/8Moment in plane (kNm)"}
];
Include "steel.inc";
beta = b1 / b0;
If (beta > 0.85) Error("a branch over 0.85 of the chord's width fails the side walls, and not the face"); EndIf
If (M == 0 && N == 0) Error("give an axial force or a moment"); EndIf
kn = Min(1, 1.3 - 0.4 * n / beta); // EN 1993-1-8, table 7.10
If (kn <= 0) Error("the chord's compression leaves its face no strength under so narrow a branch"); EndIf

// Long enough for any mechanism to end within it.
Rectangle(1) = {-h1 / 2 - 1.5 * b0, -b0 / 2, 0, h1 + 3 * b0, b0};
Rectangle(2) = {-h1 / 2, -b1 / 2, 0, h1, b1};
Physical Surface(Sprintf("slab m=%g", kn * m)) = {1};
Physical Surface("rigid branch") = {2};
Physical Curve("clamped") = {1, 3};
If (N != 0) Physical Surface(Sprintf("load axial q=%.10g", N / (b1 * h1))) = {2}; EndIf
If (M != 0) Physical Surface(Sprintf("load moment=%g angle=0", 1000 * M)) = {2}; EndIf
