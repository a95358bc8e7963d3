// What cell.wgsl needs to know of two dimensions.

alias Vector = vec2<f64>;
alias Matrix = mat2x2<f64>;
// xx, yy and xy. A strain holds the engineering shear.
alias Components = array<f64, 3>;

fn vector(parts: array<f64, 2>) -> Vector {
    return Vector(parts[0], parts[1]);
}

fn parts_of(v: Vector) -> array<f64, 2> {
    return array(v.x, v.y);
}

fn outer(a: Vector, b: Vector) -> Matrix {
    return Matrix(a * b.x, a * b.y);
}

fn diagonal(value: f64) -> Matrix {
    return Matrix(value, 0.0, 0.0, value);
}

fn trace(m: Matrix) -> f64 {
    return m[0].x + m[1].y;
}

// det(m) m⁻ᵀ.
fn cofactors(m: Matrix) -> Matrix {
    return Matrix(m[1].y, -m[1].x, -m[0].y, m[0].x);
}

// `shears` is 2 for a strain, and 1 for a stress.
fn components(m: Matrix, shears: f64) -> Components {
    return array(m[0].x, m[1].y, shears * m[0].y);
}

fn strain_of(c: Components) -> Matrix {
    return Matrix(c[0], 0.5 * c[2], 0.5 * c[2], c[1]);
}

// σ₁ = (σxx + σyy)/2 + √(((σxx − σyy)/2)² + σxy²).
fn largest_stress(m: Matrix) -> f64 {
    let deviator = 0.5 * (m[0].x - m[1].y);
    return 0.5 * trace(m) + sqrt(deviator * deviator + m[0].y * m[0].y);
}
