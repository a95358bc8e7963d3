// Kernel: the operations whose precision no standard promises, for the host to check.

@group(0) @binding(0) var<storage, read> arguments: array<vec2<f64>>;
@group(0) @binding(2) var<storage, read_write> values: array<array<f64, 5>>;

@compute @workgroup_size(WORKGROUP)
fn arithmetic(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= arrayLength(&arguments) {
        return;
    }
    let x = arguments[id.x].x;
    let positive = arguments[id.x].y;
    values[id.x] = array(exp64(x), expm1_64(x), log64(positive), sqrt(positive), x / positive);
}
