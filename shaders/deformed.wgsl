// Kernels: the internal force and the stress of deformed cells.

struct Deformed {
    cell: f64,
    // Its entry in `free_strains`. Entry 0 is all zeros.
    free: f64,
    displacement: Nodal,
}

struct CellStress {
    principal: f64,
    energy: f64,
    mean: Components,
}

@group(0) @binding(1) var<storage, read> deformed: array<Deformed>;
// ε*, the strain that cracks and temperature take up at each Gauss point.
@group(0) @binding(2) var<storage, read> free_strains: array<array<Components, POINTS>>;
@group(0) @binding(3) var<storage, read_write> forces: array<Nodal>;
@group(0) @binding(3) var<storage, read_write> stresses: array<CellStress>;

// ε − ε*.
fn elastic_strain(item: u32, point: GaussPoint, displacement: ptr<function, Nodal>) -> Matrix {
    return strain_at(point, displacement) - strain_of(free_strains[u32(deformed[item].free)][point.q]);
}

// f = Σq Vq Bᵀσq.
@compute @workgroup_size(WORKGROUP)
fn internal_force(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= arrayLength(&deformed) || !on_page(u32(deformed[id.x].cell)) {
        return;
    }
    let cell = place_of(u32(deformed[id.x].cell));
    var displacement = deformed[id.x].displacement;
    var force = Nodal();
    for (var q = 0u; q < POINTS; q++) {
        let point = gauss_point(cell, q);
        add_forces(point, elastic_stress(cell, elastic_strain(id.x, point, &displacement)) * point.volume, &force);
    }
    forces[id.x] = force;
}

// The largest principal stress at any Gauss point, ½ ∫ σ·C⁻¹σ dV, and the mean stress.
@compute @workgroup_size(WORKGROUP)
fn stress(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= arrayLength(&deformed) || !on_page(u32(deformed[id.x].cell)) {
        return;
    }
    let cell = place_of(u32(deformed[id.x].cell));
    var displacement = deformed[id.x].displacement;
    var sum = Matrix();
    var volume = 0.0lf;
    var work = 0.0lf;
    var principal = -1.7976931348623157e308lf;
    for (var q = 0u; q < POINTS; q++) {
        let point = gauss_point(cell, q);
        let strain = elastic_strain(id.x, point, &displacement);
        let here = elastic_stress(cell, strain);
        sum += here * point.volume;
        work += point.volume * trace(here * strain);
        volume += point.volume;
        principal = max(principal, largest_stress(here));
    }
    stresses[id.x] = CellStress(principal, 0.5 * work, components(sum * (1.0 / volume), 1.0));
}
