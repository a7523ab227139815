// A balcony clamped along two walls, with a parapet on its free edges. Units: kN and m.
// Capacities and loads are design values: no partial factor is added.
SetFactory("OpenCASCADE");
DefineConstant[Lx = {4, Name "Balcony/Length (m)"}, Ly = {2.5, Name "Balcony/Depth (m)"}];
Rectangle(1) = {0, 0, 0, Lx, Ly};

Physical Surface("slab m=12 m_top=22") = {1};
Physical Curve("clamped") = {3, 4};
Physical Surface("dead q=5") = {1};
Physical Curve("dead parapet q=2") = {1, 2};
Physical Surface("load q=4") = {1};
