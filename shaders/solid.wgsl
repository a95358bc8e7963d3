// What cell.wgsl needs to know of three dimensions.

alias Vector = vec3<f64>;
alias Matrix = mat3x3<f64>;
// xx, yy, zz, xy, yz and xz. A strain holds engineering shears.
alias Components = array<f64, 6>;

fn vector(parts: array<f64, 3>) -> Vector {
    return Vector(parts[0], parts[1], parts[2]);
}

fn parts_of(v: Vector) -> array<f64, 3> {
    return array(v.x, v.y, v.z);
}

fn outer(a: Vector, b: Vector) -> Matrix {
    return Matrix(a * b.x, a * b.y, a * b.z);
}

fn diagonal(value: f64) -> Matrix {
    return Matrix(value, 0.0, 0.0, 0.0, value, 0.0, 0.0, 0.0, value);
}

fn trace(m: Matrix) -> f64 {
    return m[0].x + m[1].y + m[2].z;
}

fn vector_product(a: Vector, b: Vector) -> Vector {
    return a.yzx * b.zxy - a.zxy * b.yzx;
}

// det(m) m⁻ᵀ.
fn cofactors(m: Matrix) -> Matrix {
    return Matrix(vector_product(m[1], m[2]), vector_product(m[2], m[0]), vector_product(m[0], m[1]));
}

// `shears` is 2 for a strain, and 1 for a stress.
fn components(m: Matrix, shears: f64) -> Components {
    return array(m[0].x, m[1].y, m[2].z, shears * m[0].y, shears * m[1].z, shears * m[0].z);
}

fn strain_of(c: Components) -> Matrix {
    let half = 0.5 * Vector(c[3], c[4], c[5]);
    return Matrix(c[0], half.x, half.z, half.x, c[1], half.y, half.z, half.y, c[2]);
}

// Mirrors `largest_stress` in src/element/tensor.rs.
fn largest_stress(m: Matrix) -> f64 {
    let mean = trace(m) / 3.0;
    let deviator = m - diagonal(mean);
    let p = sqrt(trace(deviator * deviator) / 6.0);
    let third = dot(deviator[0], cofactors(deviator)[0]);
    let goal = sqrt(max(1.0 + third / max(2.0 * p * p * p, 1e-300lf), 0.0));
    var y = 0.37lf * goal;
    for (var turn = 0u; turn < 3u; turn++) {
        let square = 6.0 + 4.0 * y;
        let ratio = goal / sqrt(square);
        y -= (y - ratio) * square / (square + 2.0 * ratio);
    }
    return mean + p * (1.0 + 2.0 * y);
}
