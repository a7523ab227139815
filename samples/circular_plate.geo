// A simply supported round steel plate. It collapses at 6.52 m / R^2; with criterion=johansen, at 6 m / R^2.
SetFactory("OpenCASCADE");
DefineConstant[R = {1, Name "Plate/Radius"}];
Disk(1) = {0, 0, 0, R};

Physical Surface("slab m=1 criterion=mises") = {1};
Physical Curve("supported") = {1};
