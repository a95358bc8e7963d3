// The elastic cell, for every shape: D dimensions, NODES nodes and POINTS Gauss points. Mirrors src/element/cell.rs.
//
// Cells of one shape stay on the device as a page, with the places of their nodes. A mesh that outgrows one binding
// has several. A kernel that is given cells then runs once a page, and passes over the cells of the others.

alias Nodal = array<array<f64, D>, NODES>;

struct Cell {
    lame: f64,
    shear: f64,
    // Numbered within the page.
    nodes: array<u32, NODES>,
}

struct Page {
    // The number of its first cell, among those of its shape.
    first: f64,
    thickness: f64,
    // The shape's Gauss points: their weights, and the derivatives of the shape functions there.
    weights: array<f64, POINTS>,
    slopes: array<Nodal, POINTS>,
    cells: array<Cell>,
}

@group(0) @binding(3) var<storage, read> page: Page;
@group(0) @binding(4) var<storage, read> node_places: array<array<f64, D>>;

// Where a cell is on this page. It is beyond the page for any other.
fn place_of(number: u32) -> u32 {
    return number - u32(page.first);
}

fn on_page(number: u32) -> bool {
    return place_of(number) < arrayLength(&page.cells);
}

struct GaussPoint {
    q: u32,
    // J⁻ᵀ.
    inverse: Matrix,
    // The point's share of the cell's volume.
    volume: f64,
}

fn gauss_point(cell: u32, q: u32) -> GaussPoint {
    var jacobian = Matrix();
    let origin = vector(node_places[page.cells[cell].nodes[0]]);
    for (var node = 1u; node < NODES; node++) {
        // Measured from node 0, so that survey coordinates cost no digits.
        let offset = vector(node_places[page.cells[cell].nodes[node]]) - origin;
        jacobian += outer(offset, vector(page.slopes[q][node]));
    }
    let scaled = cofactors(jacobian);
    let measure = dot(jacobian[0], scaled[0]);
    return GaussPoint(q, scaled * (1.0 / measure), measure * page.weights[q] * page.thickness);
}

// ∇N.
fn gradient(point: GaussPoint, node: u32) -> Vector {
    return point.inverse * vector(page.slopes[point.q][node]);
}

// ε = B u.
fn strain_at(point: GaussPoint, displacement: ptr<function, Nodal>) -> Matrix {
    var sum = Matrix();
    for (var node = 0u; node < NODES; node++) {
        sum += outer(vector((*displacement)[node]), gradient(point, node));
    }
    return (sum + transpose(sum)) * 0.5lf;
}

// σ = λ tr(ε) I + 2G ε.
fn elastic_stress(cell: u32, strain: Matrix) -> Matrix {
    return diagonal(page.cells[cell].lame * trace(strain)) + strain * (2.0 * page.cells[cell].shear);
}

// Adds Bᵀσ.
fn add_forces(point: GaussPoint, stress: Matrix, forces: ptr<function, Nodal>) {
    for (var node = 0u; node < NODES; node++) {
        (*forces)[node] = parts_of(vector((*forces)[node]) + stress * gradient(point, node));
    }
}
