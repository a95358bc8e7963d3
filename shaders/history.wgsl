// Kernel: the traction update, which carries each history past an event. Mirrors src/element/history.rs.

struct Updated {
    history: History,
    opening: Modal,
    stored: f64,
    dissipated: f64,
    maturity: f64,
}

@group(0) @binding(3) var<storage, read_write> updated: array<Updated>;

// Length of the opening gained since `anchor`. Closing is no gain.
fn gain(opening: Modal, anchor: Modal) -> f64 {
    let change = opening - anchor;
    return modal_length(times(free_modes(change), change));
}

// Releases, ages and sets the agent. `felt` is the opening that it resists.
fn heal(problem: LocalProblem, before: Memory, felt: f64) -> Memory {
    let agent = problem.agent;
    var memory = before;
    let due = select(event.kind == END, event.kind == BEGIN && bool(event.release), bool(agent.staged));
    if due && !bool(memory.released) && memory.largest > 0.0 {
        let traction_left = envelope(problem.concrete, memory.largest).value / problem.concrete.strength;
        if traction_left <= agent.threshold {
            memory.released = 1u;
            memory.contact = contact_factor(agent, traction_left);
        }
    }
    if bool(memory.released) {
        let coming_age = memory.age + problem.ageing_speed * event.seconds;
        if event.kind == select(END, BEGIN, bool(agent.in_place)) {
            memory.solid |= u32(maturity(agent, coming_age) >= SETS_AT);
        } else if event.kind == ADVANCE {
            let factor = 0.5 * (agent_factor(problem, memory, 0.0lf) + agent_factor(problem, memory, event.seconds));
            let now = potential(agent.softening, felt, memory.agent_largest);
            memory.agent_work += factor * (now - potential(agent.softening, memory.agent_opening, memory.agent_largest));
            memory.age = coming_age;
        }
    }
    memory.agent_opening = felt;
    // Fluid agent has no memory: unloading a freshly filled crack would otherwise use it up.
    if bool(memory.solid) && event.kind != BEGIN {
        memory.agent_largest = max(memory.agent_largest, felt);
    }
    return memory;
}

fn update_group(item: u32, q: u32) {
    let problem = cracks[item].problem;
    let group = group_of(problem, q);
    let share = group.root_share * group.root_share;
    let next = &updated[item];
    let opening = solve_group(item, q).opening * group.root_share;
    next.opening += opening;

    var memory = next.history.memories[q];
    let own = pick(group, opening);
    let z = modal_length(own);
    if event.kind == ADVANCE {
        memory.largest = max(memory.largest, z);
    }
    next.stored += share * stored(problem.concrete, z, memory.largest);
    next.dissipated += share * dissipated(problem.concrete, memory.largest);

    if bool(problem.heals) {
        let anchor = next.history.anchor;
        let in_place = bool(problem.agent.in_place);
        let was_solid = bool(memory.solid);
        memory = heal(problem, memory, select(z, gain(own, pick(group, anchor)), in_place));
        if in_place && bool(memory.solid) && !was_solid {
            next.history.anchor = (anchor - times(group.members, anchor)) + opening;
            memory.agent_opening = 0.0lf;
        }
        let held = agent_factor(problem, memory, 0.0lf)
            * stored(problem.agent.softening, memory.agent_opening, memory.agent_largest);
        next.stored += share * held;
        next.dissipated += share * (memory.agent_work - held);
        next.maturity += share * maturity(problem.agent, memory.age);
    }
    next.history.memories[q] = memory;
}

@compute @workgroup_size(WORKGROUP)
fn update(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= arrayLength(&trials) {
        return;
    }
    updated[id.x].history = cracks[id.x].history;
    for (var q = 0u; q < group_count(cracks[id.x].problem); q++) {
        update_group(id.x, q);
    }
}
