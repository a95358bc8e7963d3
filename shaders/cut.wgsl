// Kernel: how one unknown of a continuous crack couples to a cell that it cuts. Mirrors src/element/cut.rs.

struct Offset {
    // (Hᵢ − s) wᵢ.
    nodal: Nodal,
    // ∫ E dV.
    integral: array<f64, 3>,
    cell: u32,
}

struct CutMode {
    forces: Nodal,
    strain: array<array<f64, 3>, 4>,
    weighted_stress: array<array<f64, 3>, 4>,
}

@group(0) @binding(1) var<storage, read> offsets: array<Offset>;
@group(0) @binding(3) var<storage, read_write> modes: array<CutMode>;

// E = B nodal + a constant, and Q = Σq Vq BᵀC E.
@compute @workgroup_size(WORKGROUP)
fn cut_mode(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= arrayLength(&offsets) || !on_page(offsets[id.x].cell) {
        return;
    }
    let offset = offsets[id.x];
    let cell = cell_numbered(offset.cell);
    var lacking = Voigt(offset.integral[0], offset.integral[1], offset.integral[2]);
    var volume = 0.0lf;
    for (var q = 0u; q < 4u; q++) {
        let point = gauss_point(cell, q);
        lacking -= point.area * cell.thickness * strain_at(point, offset.nodal);
        volume += point.area * cell.thickness;
    }
    var mode = CutMode();
    for (var q = 0u; q < 4u; q++) {
        let point = gauss_point(cell, q);
        let strain = strain_at(point, offset.nodal) + lacking / volume;
        let weighted = point.area * cell.thickness * elastic_stress(cell, strain);
        mode.strain[q] = array(strain.x, strain.y, strain.z);
        mode.weighted_stress[q] = array(weighted.x, weighted.y, weighted.z);
        for (var node = 0u; node < 8u; node++) {
            mode.forces[node] += nodal_force(point.gradients[node], weighted);
        }
    }
    modes[id.x] = mode;
}
