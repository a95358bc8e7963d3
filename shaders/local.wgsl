// The crack points, which stay on the device, and the kernel of their local problem.

const BEGIN = 0u;
const ADVANCE = 1u;
const END = 2u;

struct LocalProblem {
    stiffness: array<f64, 3>,
    ageing_speed: f64,
    concrete: Softening,
    agent: Agent,
    // μ/β.
    friction: f64,
    keyed: u32,
}

struct Rubbing {
    origin: Short,
    limit: f64,
    work: f64,
}

struct Dose {
    contact: f64,
    age: f64,
    largest: f64,
    opening: f64,
    anchor: Short,
}

struct Memory {
    largest: f64,
    contact: f64,
    age: f64,
    agent_largest: f64,
    agent_opening: f64,
    agent_work: f64,
    rubbing: Rubbing,
    // How many doses.
    released: u32,
    solid: u32,
}

// A point after an event. The update writes what both kernels read, so that it can stay on the device.
struct History {
    memory: Memory,
    stored: f64,
    dissipated: f64,
    maturity: f64,
    opening: List,
    anchor: List,
    // The last is never used, but an array cannot be empty.
    earlier: array<Dose, DOSES>,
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

@group(0) @binding(0) var<storage, read> trials: array<List>;
@group(0) @binding(1) var<storage, read> event: Event;
@group(0) @binding(2) var<storage, read_write> responses: array<Response>;
@group(0) @binding(3) var<storage, read> problems: array<LocalProblem>;
@group(0) @binding(4) var<storage, read> histories: array<History>;

fn earlier_doses(memory: Memory) -> u32 {
    return select(0u, max(memory.released, 1u) - 1u, HAS_CONTACT);
}

// The factor of the newest dose after `seconds` more. One that cures in place carries nothing until it has set.
fn newest_factor(problem: LocalProblem, memory: Memory, seconds: f64) -> f64 {
    if memory.released > 0u && (bool(memory.solid) || !bool(problem.agent.in_place)) {
        let age = memory.age + problem.ageing_speed * seconds;
        return dose_factor(problem.agent, memory.released - 1u, memory.contact, age);
    }
    return 0.0lf;
}

// b = μ p/β.
fn friction_limit(item: u32) -> f64 {
    return problems[item].friction * max(-trials[item][0], 0.0lf);
}

// Finds the balance of one point, at the time of the event.
fn solve_point(item: u32) {
    let problem = problems[item];
    let memory = histories[item].memory;
    let agent = problem.agent;
    let elapsed = select(0.0lf, event.seconds, event.kind == ADVANCE);
    springs[0] = spring(problem.concrete, memory.largest, 1.0lf, Short());
    let earlier = earlier_doses(memory);
    for (var number = 0u; number < earlier; number++) {
        let dose = histories[item].earlier[number];
        let factor = dose_factor(agent, number, dose.contact, dose.age + problem.ageing_speed * elapsed);
        springs[1u + number] = spring(agent.softening, dose.largest, factor, dose.anchor);
    }
    var central = Some(0u, 1u);
    var anchor = Modes();
    let factor = newest_factor(problem, memory, elapsed);
    if factor > 0.0 || earlier > 0u {
        springs[1u + earlier] = spring(agent.softening, memory.agent_largest, factor, Short());
        anchor = from_list(histories[item].anchor);
        central = Some(agent.in_place * (1u + earlier), 2u + earlier);
    }

    var trial = from_list(trials[item]);
    if HAS_CONTACT && bool(problem.keyed) {
        trial = times(trial, unit_mode(0u));
    }
    let stiffness = Families(problem.stiffness[0], problem.stiffness[1], problem.stiffness[2]);
    balance_about(central, anchor, stiffness, trial, Grip(friction_limit(item), from_short(memory.rubbing.origin)));
}

@compute @workgroup_size(WORKGROUP)
fn solve(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= arrayLength(&trials) {
        return;
    }
    solve_point(id.x);
    responses[id.x].opening = to_list(found.opening);
    // More pressure takes sliding back, but sliding opens nothing.
    let by_normal = tangent_times(found.slip) * problems[id.x].friction;
    for (var mode = 0u; mode < select(MODES, 1u, bool(problems[id.x].keyed)); mode++) {
        responses[id.x].tangent[mode] = to_list(tangent_times(unit_mode(mode)));
        if HAS_CONTACT {
            responses[id.x].tangent[mode][0] += mode_of(by_normal, mode);
        }
    }
}
