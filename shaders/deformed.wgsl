// Kernels: the internal force and the stress of every cell of a page.

// ε*, the strain that cracks and temperature take up at each Gauss point of a cell.
struct FreeStrain {
    cell: f64,
    strain: array<Components, POINTS>,
}

struct CellStress {
    principal: f64,
    energy: f64,
    mean: Components,
}

// Of the page's nodes.
@group(0) @binding(0) var<storage, read> displacements: array<array<f64, D>>;
// The cells rise. The last entry is all zeros, and stands for those that are left out.
@group(0) @binding(5) var<storage, read> free_strains: array<FreeStrain>;
@group(0) @binding(2) var<storage, read_write> forces: array<Nodal>;
@group(0) @binding(2) var<storage, read_write> stresses: array<CellStress>;

fn displacement_of(cell: u32) -> Nodal {
    var nodal = Nodal();
    for (var node = 0u; node < NODES; node++) {
        nodal[node] = displacements[page.cells[cell].nodes[node]];
    }
    return nodal;
}

// A cell's entry in `free_strains`, by bisection.
fn free_entry(cell: u32) -> u32 {
    let last = arrayLength(&free_strains) - 1u;
    var low = 0u;
    var high = last;
    while low < high {
        let middle = (low + high) / 2u;
        if u32(free_strains[middle].cell) < cell {
            low = middle + 1u;
        } else {
            high = middle;
        }
    }
    return select(last, low, u32(free_strains[low].cell) == cell);
}

// ε − ε*.
fn elastic_strain(free: u32, point: GaussPoint, displacement: ptr<function, Nodal>) -> Matrix {
    return strain_at(point, displacement) - strain_of(free_strains[free].strain[point.q]);
}

// f = Σq Vq Bᵀσq.
@compute @workgroup_size(WORKGROUP)
fn internal_force(@builtin(global_invocation_id) id: vec3<u32>) {
    let cell = id.x;
    if cell >= arrayLength(&page.cells) {
        return;
    }
    let free = free_entry(cell);
    var displacement = displacement_of(cell);
    var force = Nodal();
    for (var q = 0u; q < POINTS; q++) {
        let point = gauss_point(cell, q);
        add_forces(point, elastic_stress(cell, elastic_strain(free, point, &displacement)) * point.volume, &force);
    }
    forces[cell] = force;
}

// The largest principal stress at any Gauss point, ½ ∫ σ·C⁻¹σ dV, and the mean stress.
@compute @workgroup_size(WORKGROUP)
fn stress(@builtin(global_invocation_id) id: vec3<u32>) {
    let cell = id.x;
    if cell >= arrayLength(&page.cells) {
        return;
    }
    let free = free_entry(cell);
    var displacement = displacement_of(cell);
    var sum = Matrix();
    var volume = 0.0lf;
    var work = 0.0lf;
    var principal = -1.7976931348623157e308lf;
    for (var q = 0u; q < POINTS; q++) {
        let point = gauss_point(cell, q);
        let strain = elastic_strain(free, point, &displacement);
        let here = elastic_stress(cell, strain);
        sum += here * point.volume;
        work += point.volume * trace(here * strain);
        volume += point.volume;
        principal = max(principal, largest_stress(here));
    }
    stresses[cell] = CellStress(principal, 0.5 * work, components(sum * (1.0 / volume), 1.0));
}
