// Kernel: how one unknown of a continuous crack couples to a cell that it cuts. Mirrors src/element/cut.rs.

struct Offset {
    cell: f64,
    // ∫ E dV.
    integral: Components,
    // (Hᵢ − s) wᵢ.
    nodal: Nodal,
}

struct CutMode {
    forces: Nodal,
    strain: array<Components, POINTS>,
    weighted_stress: array<Components, POINTS>,
}

@group(0) @binding(0) var<storage, read> offsets: array<Offset>;
@group(0) @binding(2) var<storage, read_write> modes: array<CutMode>;

// E = B nodal + a constant, and Q = Σq Vq BᵀC E.
@compute @workgroup_size(WORKGROUP)
fn cut_mode(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= arrayLength(&offsets) || !on_page(u32(offsets[id.x].cell)) {
        return;
    }
    let cell = place_of(u32(offsets[id.x].cell));
    var nodal = offsets[id.x].nodal;
    var lacking = strain_of(offsets[id.x].integral);
    var volume = 0.0lf;
    for (var q = 0u; q < POINTS; q++) {
        let point = gauss_point(cell, q);
        lacking -= strain_at(point, &nodal) * point.volume;
        volume += point.volume;
    }
    var forces = Nodal();
    for (var q = 0u; q < POINTS; q++) {
        let point = gauss_point(cell, q);
        let strain = strain_at(point, &nodal) + lacking * (1.0 / volume);
        let weighted = elastic_stress(cell, strain) * point.volume;
        modes[id.x].strain[q] = components(strain, 2.0);
        modes[id.x].weighted_stress[q] = components(weighted, 1.0);
        add_forces(point, weighted, &forces);
    }
    modes[id.x].forces = forces;
}
