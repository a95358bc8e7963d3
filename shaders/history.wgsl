// Kernel: the traction update, which carries each history past an event. Mirrors src/law/history.rs.

struct Updated {
    memory: Memory,
    stored: f64,
    dissipated: f64,
    maturity: f64,
    opening: List,
    anchor: List,
}

@group(0) @binding(3) var<storage, read_write> updated: array<Updated>;

// Length of the opening gained since `anchor`. Closing is no gain.
fn gain(opening: Modes, anchor: Modes) -> f64 {
    let change = opening - anchor;
    return norm(times(free_modes(change), change));
}

// Releases, ages and sets the agent. `felt` is the opening that it resists.
fn heal(problem: LocalProblem, before: Memory, felt: f64) -> Memory {
    let agent = problem.agent;
    var memory = before;
    let due = (agent.release == AUTOMATIC && event.kind == END)
        || (agent.release == STAGED && event.kind == BEGIN && bool(event.release));
    if due && !bool(memory.released) && memory.largest > 0.0 {
        let traction_left = share_left(problem.concrete, memory.largest);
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
    return memory;
}

// Releases and sets the agent within a move from the largest opening `before`, and not at the end of its step.
fn release_at_threshold(problem: LocalProblem, healed: Memory, before: f64) -> Memory {
    let agent = problem.agent;
    var memory = healed;
    if event.kind == BEGIN || (event.kind == ADVANCE && !bool(event.release)) {
        return memory;
    }
    let then = share_left(problem.concrete, before);
    let now = share_left(problem.concrete, memory.largest);
    if !bool(memory.released) && memory.largest > 0.0 && now <= agent.threshold {
        let since = select(1.0lf, (agent.threshold - now) / (then - now), then > agent.threshold);
        memory.released = 1u;
        memory.contact = contact_factor(agent, min(then, agent.threshold));
        memory.age = since * problem.ageing_speed * event.seconds;
    }
    memory.solid |= u32(bool(memory.released) && maturity(agent, memory.age) >= SETS_AT);
    return memory;
}

@compute @workgroup_size(WORKGROUP)
fn update(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= arrayLength(&items) {
        return;
    }
    let problem = points[id.x].problem;
    let opening = solve_point(id.x).opening;
    let z = norm(opening);
    var next = Updated(points[id.x].memory, 0.0lf, 0.0lf, 0.0lf, to_list(opening), items[id.x].anchor);
    if event.kind == ADVANCE {
        next.memory.largest = max(next.memory.largest, z);
    }
    next.stored = stored(problem.concrete, z, next.memory.largest);
    next.dissipated = dissipated(problem.concrete, next.memory.largest);

    if bool(problem.heals) {
        let in_place = bool(problem.agent.in_place);
        let felt = select(z, gain(opening, from_list(next.anchor)), in_place);
        var memory = heal(problem, next.memory, felt);
        if problem.agent.release == AT_THRESHOLD {
            memory = release_at_threshold(problem, memory, points[id.x].memory.largest);
        }
        // Fluid agent has no memory: unloading a freshly filled crack would otherwise use it up.
        if bool(memory.solid) && (bool(next.memory.solid) || !in_place) && event.kind != BEGIN {
            memory.agent_largest = max(memory.agent_largest, felt);
        }
        if in_place && bool(memory.solid) && !bool(next.memory.solid) {
            next.anchor = next.opening;
            memory.agent_opening = 0.0lf;
        }
        let held = agent_factor(problem, memory, 0.0lf)
            * stored(problem.agent.softening, memory.agent_opening, memory.agent_largest);
        next.stored += held;
        next.dissipated += memory.agent_work - held;
        next.maturity = maturity(problem.agent, memory.age);
        next.memory = memory;
    }
    updated[id.x] = next;
}
