// Kernel: sums the cells' stiffness into sparse values. One invocation owns one patch, so none collide.

struct Span {
    first_member: u32,
    end_member: u32,
    first_block: u32,
}

struct Member {
    cell: u32,
    // 16 bits for each of the 36 node pairs: twice its block's index in the patch, plus one if transposed.
    slots: array<u32, 18>,
}

@group(0) @binding(1) var<storage, read> patches: array<Span>;
@group(0) @binding(2) var<storage, read> members: array<Member>;
@group(0) @binding(3) var<storage, read_write> blocks: array<Block>;

// K = Σq Vq BᵀC B.
fn add_stiffness(member: u32, first_block: u32) {
    let cell = cell_numbered(members[member].cell);
    var points: array<GaussPoint, 4>;
    for (var q = 0u; q < 4u; q++) {
        points[q] = gauss_point(cell, q);
    }
    var pair = 0u;
    for (var row = 0u; row < 8u; row++) {
        for (var column = 0u; column <= row; column++) {
            var block = Block();
            for (var q = 0u; q < 4u; q++) {
                block += coupling(cell, points[q].area, points[q].gradients[row], points[q].gradients[column]);
            }
            let slot = (members[member].slots[pair / 2u] >> (16u * (pair % 2u))) & 0xffffu;
            blocks[first_block + slot / 2u] += select(block, block.xzyw, slot % 2u == 1u);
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
