// Kernel: the traction update, which carries each history past an event. Mirrors src/law/history.rs.

@group(0) @binding(2) var<storage, read_write> updated: array<History>;

// The history of the point in hand.
var<private> next: History;

// Stands for no share.
const NONE = 2.0lf;

// The share of its strength that is left to what keeps the next dose back: the concrete, or else the newest dose.
// `NONE` if that has not yet opened, or no dose is left.
fn softened(problem: LocalProblem) -> f64 {
    var softening = problem.concrete;
    var largest = next.memory.largest;
    if next.memory.released > 0u {
        softening = problem.agent.softening;
        largest = next.memory.agent_largest;
    }
    return select(NONE, share_left(softening, largest), largest > 0.0 && next.memory.released < problem.agent.doses);
}

fn release(contact: f64, age: f64) {
    let memory = next.memory;
    if HAS_CONTACT && memory.released > 0u {
        let anchor = to_short(from_list(next.anchor));
        next.earlier[memory.released - 1u] = Dose(memory.contact, memory.age, memory.agent_largest, memory.agent_opening, anchor);
    }
    next.memory.released++;
    next.memory.contact = contact;
    next.memory.age = age;
    next.memory.solid = 0u;
    next.memory.agent_largest = 0.0lf;
}

fn work_on(law: Softening, before: f64, after: f64, largest: f64) -> f64 {
    return potential(law, after, largest) - potential(law, before, largest);
}

// Does the work of a move on each dose. The newest has then `felt` this opening.
fn strain_and_age(problem: LocalProblem, felt: f64) {
    let agent = problem.agent;
    let memory = next.memory;
    let older = problem.ageing_speed * event.seconds;
    if memory.released > 0u {
        let factor = 0.5 * (newest_factor(problem, memory, 0.0lf) + newest_factor(problem, memory, event.seconds));
        next.memory.agent_work += factor * work_on(agent.softening, memory.agent_opening, felt, memory.agent_largest);
        next.memory.age += older;
    }
    for (var number = 0u; number < earlier_doses(memory); number++) {
        let dose = next.earlier[number];
        let own = norm(gain(found.opening, from_short(dose.anchor)));
        let factors = dose_factor(agent, number, dose.contact, dose.age) + dose_factor(agent, number, dose.contact, dose.age + older);
        next.memory.agent_work += 0.5 * factors * work_on(agent.softening, dose.opening, own, dose.largest);
        next.earlier[number] = Dose(dose.contact, dose.age + older, max(dose.largest, own), own, dose.anchor);
    }
}

// Releases, ages and sets the agent. `before` is `softened` before the event.
fn heal(problem: LocalProblem, before: f64) {
    let agent = problem.agent;
    let is_tested = (agent.release == AUTOMATIC && event.kind == END)
        || (agent.release == STAGED && event.kind == BEGIN && bool(event.release));
    if is_tested && before <= agent.threshold {
        release(contact_factor(agent, before), 0.0lf);
    }
    let felt = norm(gain(found.opening, from_list(next.anchor)));
    if event.kind == ADVANCE {
        strain_and_age(problem, felt);
    }
    next.memory.agent_opening = felt;
    // Fluid agent has no memory: unloading a freshly filled crack would otherwise use it up.
    if bool(next.memory.solid) && event.kind != BEGIN {
        next.memory.agent_largest = max(next.memory.agent_largest, felt);
    }

    let is_watched = agent.release == AT_THRESHOLD && (event.kind == END || (event.kind == ADVANCE && bool(event.release)));
    let now = softened(problem);
    if is_watched && now <= agent.threshold {
        let then = select(before, f64(next.memory.released > 0u || problem.concrete.strength > 0.0), before == NONE);
        let since = select(1.0lf, (agent.threshold - now) / (then - now), then > agent.threshold);
        release(contact_factor(agent, min(then, agent.threshold)), since * problem.ageing_speed * event.seconds);
    }

    let may_set = is_watched || event.kind == select(END, BEGIN, bool(agent.in_place));
    let age = next.memory.age + select(0.0lf, problem.ageing_speed * event.seconds, event.kind == BEGIN);
    if may_set && next.memory.released > 0u && !bool(next.memory.solid) && maturity(agent, age) >= SETS_AT {
        next.memory.solid = 1u;
        if bool(agent.in_place) {
            next.anchor = next.opening;
            next.memory.agent_opening = 0.0lf;
        } else {
            next.memory.agent_largest = felt;
        }
    }
}

fn slide(limit: f64) {
    let before = next.memory.rubbing;
    let to = found.opening - times(found.opening, unit_mode(0u));
    let work = before.work + 0.5 * (before.limit + limit) * norm(to - from_short(before.origin));
    next.memory.rubbing = Rubbing(to_short(to), limit, work);
}

@compute @workgroup_size(WORKGROUP)
fn update(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= arrayLength(&trials) {
        return;
    }
    let problem = problems[id.x];
    solve_point(id.x);
    let z = norm(found.opening);
    next = History(histories[id.x].memory, 0.0lf, 0.0lf, 0.0lf, to_list(found.opening), histories[id.x].anchor, histories[id.x].earlier);
    let before = softened(problem);
    if event.kind == ADVANCE {
        next.memory.largest = max(next.memory.largest, z);
        if HAS_CONTACT && problem.friction > 0.0 {
            slide(friction_limit(id.x));
        }
    }
    next.stored = stored(problem.concrete, z, next.memory.largest);
    next.dissipated = dissipated(problem.concrete, next.memory.largest) + next.memory.rubbing.work;

    let agent = problem.agent;
    if agent.doses > 0u {
        heal(problem, before);
        let memory = next.memory;
        var held = newest_factor(problem, memory, 0.0lf) * stored(agent.softening, memory.agent_opening, memory.agent_largest);
        for (var number = 0u; number < earlier_doses(memory); number++) {
            let dose = next.earlier[number];
            held += dose_factor(agent, number, dose.contact, dose.age) * stored(agent.softening, dose.opening, dose.largest);
        }
        next.stored += held;
        next.dissipated += memory.agent_work - held;
        next.maturity = maturity(agent, memory.age);
    }
    updated[id.x] = next;
}
