// Kernel: sums the cells' stiffness into sparse values. One invocation owns one patch, so none collide.

struct Span {
    first_member: u32,
    end_member: u32,
    first_block: u32,
}

struct Member {
    cell: u32,
    // 16 bits for each pair of nodes: twice its block's index in the patch, plus one if transposed.
    slots: array<u32, (NODES * (NODES + 1u) / 2u + 1u) / 2u>,
}

@group(0) @binding(0) var<storage, read> patches: array<Span>;
@group(0) @binding(1) var<storage, read> members: array<Member>;
// Row by row.
@group(0) @binding(2) var<storage, read_write> blocks: array<array<array<f64, D>, D>>;

// K = Σq Vq BᵀC B. A block is λP + G Pᵀ + G tr(P) I, where P = Σq Vq ∇Na⊗∇Nb.
fn add_stiffness(member: u32, first_block: u32) {
    let cell = place_of(members[member].cell);
    var points: array<GaussPoint, POINTS>;
    for (var q = 0u; q < POINTS; q++) {
        points[q] = gauss_point(cell, q);
    }
    var pair = 0u;
    for (var row = 0u; row < NODES; row++) {
        for (var column = 0u; column <= row; column++) {
            var products = Matrix();
            for (var q = 0u; q < POINTS; q++) {
                products += outer(points[q].volume * gradient(points[q], row), gradient(points[q], column));
            }
            let sheared = transpose(products) + diagonal(trace(products));
            var block = products * page.cells[cell].lame + sheared * page.cells[cell].shear;
            let slot = (members[member].slots[pair / 2u] >> (16u * (pair % 2u))) & 0xffffu;
            // A matrix is indexed by its columns.
            if slot % 2u == 0u {
                block = transpose(block);
            }
            let sum = &blocks[first_block + slot / 2u];
            for (var axis = 0u; axis < D; axis++) {
                (*sum)[axis] = parts_of(vector((*sum)[axis]) + block[axis]);
            }
            pair++;
        }
    }
}

@compute @workgroup_size(WORKGROUP)
fn assemble(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= arrayLength(&patches) {
        return;
    }
    let span = patches[id.x];
    for (var member = span.first_member; member < span.end_member; member++) {
        if on_page(members[member].cell) {
            add_stiffness(member, span.first_block);
        }
    }
}
