// A 4 × 2 plate with a half disc of radius 1 on its right: area 8 + π/2.
// The plate has quadrilaterals; the half disc has triangles, and is drawn clockwise.
// Gmsh 4.8.4 made the files beside this one:
//   gmsh -2 plate.geo -order 2 -format msh41 -o plate_41.msh
//   gmsh -2 plate.geo -order 2 -format msh41 -bin -save_parametric -o plate_41_binary_parametric.msh
//   gmsh -2 plate.geo -order 2 -format msh41 -part 2 -part_ghosts -o plate_41_partitioned.msh
//   gmsh -2 plate.geo -order 2 -format msh22 -part 2 -save_parametric -o plate_22_partitioned_parametric.msh
//   gmsh -2 plate.geo -order 2 -format msh22 -bin -o plate_22_binary.msh
//   gmsh -2 plate.geo -order 2 -format inp -o plate.inp
Point(1) = {0, 0, 0}; Point(2) = {4, 0, 0}; Point(3) = {4, 2, 0}; Point(4) = {0, 2, 0}; Point(5) = {4, 1, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1}; Circle(5) = {2, 5, 3};
Curve Loop(1) = {1, 2, 3, 4}; Plane Surface(1) = {1};
Curve Loop(2) = {2, -5}; Plane Surface(2) = {2};
Transfinite Curve{1:4} = 3; Transfinite Curve{5} = 5; Transfinite Surface{1}; Recombine Surface{1};
Physical Point("corner") = {4};
Physical Curve("base line") = {-1};
Physical Curve("arc") = {5};
Physical Surface("all") = {1, 2};
Physical Surface("Süd") = {1};
Mesh.SaveGroupsOfNodes = 1;
