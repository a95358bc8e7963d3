// The 8-node serendipity quadrilateral with 2×2 Gauss points. Mirrors src/element/quad8.rs.

alias Point = vec2<f64>;
alias Nodal = array<Point, 8>;
// Components xx, yy and xy. A strain holds the engineering shear.
alias Voigt = vec3<f64>;
// The coupling of two nodes: xx, xy, yx, yy.
alias Block = vec4<f64>;

const ROOT_THIRD = 0.5773502691896258lf;
// Natural coordinates of the nodes.
const NODES = array<vec2<i32>, 8>(
    vec2(-1, -1), vec2(1, -1), vec2(1, 1), vec2(-1, 1), vec2(0, -1), vec2(1, 0), vec2(0, 1), vec2(-1, 0),
);

struct Cell {
    points: Nodal,
    lame: f64,
    shear: f64,
    thickness: f64,
    // Its number in the mesh.
    number: u32,
}

struct GaussPoint {
    // ∇N of each node.
    gradients: Nodal,
    // det J, the point's share of the cell's area.
    area: f64,
}

// The derivatives of one shape function by ξ and η, at the Gauss point q.
fn slopes(node: u32, q: u32) -> Point {
    let xi = ROOT_THIRD * f64(NODES[q].x);
    let eta = ROOT_THIRD * f64(NODES[q].y);
    let a = f64(NODES[node].x);
    let b = f64(NODES[node].y);
    if node < 4u {
        return Point(
            0.25 * a * (1.0 + b * eta) * (2.0 * a * xi + b * eta),
            0.25 * b * (1.0 + a * xi) * (a * xi + 2.0 * b * eta),
        );
    } else if node == 4u || node == 6u {
        return Point(-xi * (1.0 + b * eta), 0.5 * b * (1.0 - xi * xi));
    }
    return Point(0.5 * a * (1.0 - eta * eta), -eta * (1.0 + a * xi));
}

fn gauss_point(cell: Cell, q: u32) -> GaussPoint {
    var by_xi = Point();
    var by_eta = Point();
    for (var node = 1u; node < 8u; node++) {
        // Measured from node 0, so that survey coordinates cost no digits.
        let offset = cell.points[node] - cell.points[0];
        let slope = slopes(node, q);
        by_xi += slope.x * offset;
        by_eta += slope.y * offset;
    }
    var point: GaussPoint;
    point.area = by_xi.x * by_eta.y - by_xi.y * by_eta.x;
    let inverse = 1.0 / point.area;
    for (var node = 0u; node < 8u; node++) {
        let slope = slopes(node, q) * inverse;
        point.gradients[node] =
            Point(by_eta.y * slope.x - by_xi.y * slope.y, by_xi.x * slope.y - by_eta.x * slope.x);
    }
    return point;
}

// ε = B u.
fn strain_at(point: GaussPoint, displacement: Nodal) -> Voigt {
    var strain = Voigt();
    for (var node = 0u; node < 8u; node++) {
        let d = point.gradients[node];
        let u = displacement[node];
        strain += Voigt(d.x * u.x, d.y * u.y, d.y * u.x + d.x * u.y);
    }
    return strain;
}

// σ = λ tr(ε) I + 2G ε.
fn elastic_stress(cell: Cell, strain: Voigt) -> Voigt {
    let pressure = cell.lame * (strain.x + strain.y);
    return Voigt(pressure + 2.0 * cell.shear * strain.xy, cell.shear * strain.z);
}

// σ₁ = (σxx + σyy)/2 + √(((σxx − σyy)/2)² + σxy²).
fn largest_principal(stress: Voigt) -> f64 {
    let deviator = 0.5 * (stress.x - stress.y);
    return 0.5 * (stress.x + stress.y) + sqrt(deviator * deviator + stress.z * stress.z);
}

// Bᵀσ at one node, whose shape function has the gradient d.
fn nodal_force(d: Point, stress: Voigt) -> Point {
    return Point(d.x * stress.x + d.y * stress.z, d.y * stress.y + d.x * stress.z);
}

// Vq BᵀC B, for the nodes with the gradients a and b.
fn coupling(cell: Cell, area: f64, a: Point, b: Point) -> Block {
    let products = Block(a.x * b, a.y * b);
    let normal = cell.lame + 2.0 * cell.shear;
    let direct = Block(normal, cell.lame, cell.lame, normal) * products;
    return area * cell.thickness * (direct + cell.shear * products.wzyx);
}
