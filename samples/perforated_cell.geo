// One cell of a perforated steel plate: for `ylt cell`. The hole is round, or square if square = 1.
SetFactory("OpenCASCADE");
DefineConstant[hole = {0.5, Name "Cell/Hole over pitch"}, square = {0, Name "Cell/Square hole", Choices {0, 1}}];
Rectangle(1) = {0, 0, 0, 1, 1};
Physical Surface("slab m=1 criterion=mises") = {1};
If (hole > 0)
  If (square)
    Rectangle(2) = {0.5 - hole / 2, 0.5 - hole / 2, 0, hole, hole};
  Else
    Disk(2) = {0.5, 0.5, 0, hole / 2};
  EndIf
  Physical Surface("opening") = {2};
EndIf
