// The crack points, which stay on the device, and the kernel of their local problem.

const BEGIN = 0u;
const ADVANCE = 1u;
const END = 2u;

struct LocalProblem {
    stiffness: array<f64, 3>,
    ageing_speed: f64,
    concrete: Softening,
    agent: Agent,
    heals: u32,
}

struct Memory {
    largest: f64,
    contact: f64,
    age: f64,
    agent_largest: f64,
    agent_opening: f64,
    agent_work: f64,
    released: u32,
    solid: u32,
}

struct CrackPoint {
    problem: LocalProblem,
    memory: Memory,
}

struct Item {
    trial: List,
    anchor: List,
}

struct Event {
    seconds: f64,
    kind: u32,
    // At BEGIN, whether a release stage starts. At ADVANCE, whether this is no jump.
    release: u32,
}

struct Response {
    opening: List,
    tangent: array<List, MODES>,
}

@group(0) @binding(0) var<storage, read> points: array<CrackPoint>;
@group(0) @binding(1) var<storage, read> items: array<Item>;
@group(0) @binding(2) var<storage, read> event: Event;
@group(0) @binding(3) var<storage, read_write> responses: array<Response>;

// α R after `seconds` more. An agent that cures in place carries nothing until it has set.
fn agent_factor(problem: LocalProblem, memory: Memory, seconds: f64) -> f64 {
    if bool(problem.heals) && bool(memory.released) && (bool(memory.solid) || !bool(problem.agent.in_place)) {
        return memory.contact * maturity(problem.agent, memory.age + problem.ageing_speed * seconds);
    }
    return 0.0lf;
}

// The balance of one point, at the time of the event.
fn solve_point(item: u32) -> Balance {
    let problem = points[item].problem;
    let memory = points[item].memory;
    let elapsed = select(0.0lf, event.seconds, event.kind == ADVANCE);
    let concrete = spring(problem.concrete, memory.largest, 1.0lf);
    let agent = spring(problem.agent.softening, memory.agent_largest, agent_factor(problem, memory, elapsed));
    let stiffness = Families(problem.stiffness[0], problem.stiffness[1], problem.stiffness[2]);
    let trial = from_list(items[item].trial);
    if agent.factor > 0.0 && bool(problem.agent.in_place) {
        return balance_about(concrete, agent, stiffness, trial, from_list(items[item].anchor));
    }
    return balance(array(concrete, agent), stiffness, trial);
}

@compute @workgroup_size(WORKGROUP)
fn solve(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= arrayLength(&items) {
        return;
    }
    let found = solve_point(id.x);
    responses[id.x].opening = to_list(found.opening);
    for (var mode = 0u; mode < MODES; mode++) {
        var unit = List();
        unit[mode] = 1.0lf;
        responses[id.x].tangent[mode] = to_list(tangent_times(found, from_list(unit)));
    }
}
