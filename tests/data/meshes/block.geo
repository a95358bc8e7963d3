// A unit cube of one brick, and beside it a quarter cylinder of height 2: two wedges, and six tetrahedra above them.
// Gmsh 4.15.2 made the files beside this one:
//   gmsh -3 block.geo -order 1 -o block_41_linear.msh
//   gmsh -3 block.geo -order 2 -bin -o block_41_binary_27.msh
//   gmsh -3 block.geo -order 2 -o block_27.inp
//   gmsh -3 block.geo -order 2 -setnumber short 1 -format msh22 -o block_22.msh
//   gmsh -3 block.geo -order 2 -setnumber short 1 -format msh22 -bin -o block_22_binary.msh
//   gmsh -3 block.geo -order 2 -setnumber short 1 -o block.inp
DefineConstant[short = 0];
Mesh.SecondOrderIncomplete = short;
Mesh.SaveGroupsOfNodes = 1;

Point(1) = {-1, 0, 0}; Point(2) = {0, 0, 0}; Point(3) = {0, 1, 0}; Point(4) = {-1, 1, 0}; Point(5) = {1, 0, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1}; Line(5) = {2, 5}; Circle(6) = {5, 2, 3};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Curve Loop(2) = {5, 6, -2}; Plane Surface(2) = {2};
Transfinite Curve{1:5} = 2; Transfinite Curve{6} = 3; Transfinite Surface{1}; Recombine Surface{1};
Mesh.MeshSizeMin = 9; Mesh.MeshSizeExtendFromBoundary = 0; Mesh.Algorithm = 3;
cube[] = Extrude{0, 0, 1}{Surface{1}; Layers{1}; Recombine;};
quarter[] = Extrude{0, 0, 1}{Surface{2}; Layers{1}; Recombine;};
cap[] = Extrude{0, 0, 1}{Surface{quarter[0]}; Layers{1};};

Physical Volume("all") = {cube[1], quarter[1], cap[1]};
Physical Volume("cube") = {cube[1]};
Physical Surface("base") = {1, 2};
Physical Surface("joint") = {cube[3]};
Physical Surface("top") = {cap[0]};
Physical Curve("arc") = {6};
Physical Point("corner") = {1};
