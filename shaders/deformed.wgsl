// Kernels: the internal force and the stress of deformed cells.

struct Deformed {
    displacement: Nodal,
    cell: u32,
    // Its entry in `cracked`. Entry 0 is all zeros.
    cracked: u32,
}

struct CellStress {
    mean: array<f64, 3>,
    principal: f64,
    energy: f64,
}

@group(0) @binding(1) var<storage, read> deformed: array<Deformed>;
// ε*, the strain that cracks take up at each Gauss point.
@group(0) @binding(2) var<storage, read> cracked: array<array<array<f64, 3>, 4>>;
@group(0) @binding(3) var<storage, read_write> forces: array<Nodal>;
@group(0) @binding(3) var<storage, read_write> stresses: array<CellStress>;

// ε − ε*.
fn elastic_strain(item: u32, point: GaussPoint, q: u32) -> Voigt {
    let taken = cracked[deformed[item].cracked][q];
    return strain_at(point, deformed[item].displacement) - Voigt(taken[0], taken[1], taken[2]);
}

// f = Σq Vq Bᵀσq.
@compute @workgroup_size(WORKGROUP)
fn internal_force(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= arrayLength(&deformed) || !on_page(deformed[id.x].cell) {
        return;
    }
    let cell = cell_numbered(deformed[id.x].cell);
    var force = Nodal();
    for (var q = 0u; q < 4u; q++) {
        let point = gauss_point(cell, q);
        let weighted = point.area * cell.thickness * elastic_stress(cell, elastic_strain(id.x, point, q));
        for (var node = 0u; node < 8u; node++) {
            force[node] += nodal_force(point.gradients[node], weighted);
        }
    }
    forces[id.x] = force;
}

// The mean stress, the largest principal stress at any Gauss point, and ½ ∫ σ·C⁻¹σ dV.
@compute @workgroup_size(WORKGROUP)
fn stress(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= arrayLength(&deformed) || !on_page(deformed[id.x].cell) {
        return;
    }
    let cell = cell_numbered(deformed[id.x].cell);
    var sum = Voigt();
    var area = 0.0lf;
    var work = 0.0lf;
    var principal = -1.7976931348623157e308lf;
    for (var q = 0u; q < 4u; q++) {
        let point = gauss_point(cell, q);
        let strain = elastic_strain(id.x, point, q);
        let here = elastic_stress(cell, strain);
        sum += point.area * here;
        work += point.area * dot(here, strain);
        area += point.area;
        principal = max(principal, largest_principal(here));
    }
    let mean = sum / area;
    stresses[id.x] = CellStress(array(mean.x, mean.y, mean.z), principal, 0.5 * cell.thickness * work);
}
