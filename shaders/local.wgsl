// The cracked cells, which stay on the device, and the kernel of their local problem.

const BEGIN = 0u;
const ADVANCE = 1u;
const END = 2u;

struct LocalProblem {
    root_weights: Family,
    stiffness: Families,
    ageing_speed: f64,
    concrete: Softening,
    agent: Agent,
    heals: u32,
    classic: u32,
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

struct History {
    anchor: Modal,
    memories: array<Memory, 4>,
}

struct Crack {
    problem: LocalProblem,
    history: History,
}

struct Event {
    seconds: f64,
    kind: u32,
    release: u32,
}

struct Response {
    opening: Modal,
    tangent: array<Modal, MODES>,
}

// Gauss points that share one opening z, and so one history.
struct Group {
    // 1 for its own modes.
    members: Modal,
    // Root of the group's share of the cell's volume.
    root_share: f64,
}

@group(0) @binding(0) var<storage, read> cracks: array<Crack>;
@group(0) @binding(1) var<storage, read> trials: array<Modal>;
@group(0) @binding(2) var<storage, read> event: Event;
@group(0) @binding(3) var<storage, read_write> responses: array<Response>;

fn group_count(problem: LocalProblem) -> u32 {
    return select(1u, 4u, bool(problem.classic));
}

fn group_of(problem: LocalProblem, q: u32) -> Group {
    if bool(problem.classic) {
        let point = indicator(vec4(0u, 1u, 2u, 3u) == vec4(q));
        return Group(Modal(point, point, Family()), dot(point, problem.root_weights));
    }
    return Group(Modal(Family(1.0lf), Family(1.0lf), Family(1.0lf)), 1.0lf);
}

// The group's own modes, scaled so that their length is its z.
fn pick(group: Group, modal: Modal) -> Modal {
    let own = times(group.members, modal);
    return Modal(own[0] / group.root_share, own[1] / group.root_share, own[2] / group.root_share);
}

// α R after `seconds` more. An agent that cures in place carries nothing until it has set.
fn agent_factor(problem: LocalProblem, memory: Memory, seconds: f64) -> f64 {
    if bool(problem.heals) && bool(memory.released) && (bool(memory.solid) || !bool(problem.agent.in_place)) {
        return memory.contact * maturity(problem.agent, memory.age + problem.ageing_speed * seconds);
    }
    return 0.0lf;
}

// The balance of the group q of one cell, at the time of the event.
fn solve_group(item: u32, q: u32) -> Balance {
    let problem = cracks[item].problem;
    let memory = cracks[item].history.memories[q];
    let group = group_of(problem, q);
    let elapsed = select(0.0lf, event.seconds, event.kind == ADVANCE);
    let concrete = spring(problem.concrete, memory.largest, 1.0lf);
    let agent = spring(problem.agent.softening, memory.agent_largest, agent_factor(problem, memory, elapsed));
    let trial = pick(group, trials[item]);
    if agent.factor > 0.0 && bool(problem.agent.in_place) {
        return balance_about(concrete, agent, problem.stiffness, trial, pick(group, cracks[item].history.anchor));
    }
    return balance(array(concrete, agent), problem.stiffness, trial);
}

@compute @workgroup_size(WORKGROUP)
fn solve(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= arrayLength(&trials) {
        return;
    }
    let problem = cracks[id.x].problem;
    for (var q = 0u; q < group_count(problem); q++) {
        let group = group_of(problem, q);
        let found = solve_group(id.x, q);
        responses[id.x].opening += found.opening * group.root_share;
        for (var mode = 0u; mode < MODES; mode++) {
            var unit = Modal();
            unit[mode / 4u][mode % 4u] = 1.0lf;
            responses[id.x].tangent[mode] += tangent_times(found, times(group.members, unit));
        }
    }
}
