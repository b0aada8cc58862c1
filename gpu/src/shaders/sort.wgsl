// One round of a stable radix sort of (mesh, instance) pairs by mesh. The first round drops what was culled.
//
// Appending with atomics would be shorter, but its order changes from frame to frame, and then
// coplanar surfaces flicker.

// These three must match compaction.rs.
const DIGIT_BITS = 4u;
const DIGITS = 1u << DIGIT_BITS;
// Each lane takes this many pairs in a row, so that their order needs no ranking among lanes.
const RUN = 16u;

// For each digit, and in that for each block: how many pairs it has, and then where they go.
@group(0) @binding(2) var<storage, read_write> histogram: array<u32>;
@group(0) @binding(3) var<uniform> round_index: u32;
@group(0) @binding(4) var<storage> unsorted: array<vec2u>;
@group(0) @binding(5) var<storage, read_write> sorted: array<vec2u>;

// The same within a block, for each digit and lane. The padding puts the digits in different banks.
var<workgroup> tally: array<array<u32, GROUP_SIZE + 1>, DIGITS>;

fn digit_of(mesh: u32) -> u32 {
    return (mesh >> (round_index * DIGIT_BITS)) % DIGITS;
}

fn run_of(at: Invocation) -> vec2u {
    let end = select(totals.visible, sizes.instances, round_index == 0);
    return min((thread_index(at) + vec2(0u, 1u)) * RUN, vec2(end));
}

fn tally_run(at: Invocation) {
    let run = run_of(at);
    for (var index = run.x; index < run.y; index++) {
        let mesh = unsorted[index].x;
        if mesh != NO_MESH {
            tally[digit_of(mesh)][at.lane]++;
        }
    }
    workgroupBarrier();
}

@compute @workgroup_size(GROUP_SIZE)
fn count(at: Invocation) {
    tally_run(at);
    if at.lane < DIGITS && group_index(at) < sizes.blocks {
        var sum = 0u;
        for (var lane = 0u; lane < GROUP_SIZE; lane++) {
            sum += tally[at.lane][lane];
        }
        histogram[at.lane * sizes.blocks + group_index(at)] = sum;
    }
}

@compute @workgroup_size(WIDE_GROUP_SIZE)
fn scan(@builtin(local_invocation_index) lane: u32) {
    let share = share_of(lane, DIGITS * sizes.blocks);
    var sum = 0u;
    for (var index = share.x; index < share.y; index++) {
        sum += histogram[index];
    }
    let before_and_total = prefix_sum(lane, sum);
    var next = before_and_total.x;
    for (var index = share.x; index < share.y; index++) {
        let pairs = histogram[index];
        histogram[index] = next;
        next += pairs;
    }
    if lane == 0 {
        totals.visible = before_and_total.y;
    }
}

@compute @workgroup_size(GROUP_SIZE)
fn scatter(at: Invocation) {
    tally_run(at);
    if at.lane < DIGITS && group_index(at) < sizes.blocks {
        var next = histogram[at.lane * sizes.blocks + group_index(at)];
        for (var lane = 0u; lane < GROUP_SIZE; lane++) {
            let pairs = tally[at.lane][lane];
            tally[at.lane][lane] = next;
            next += pairs;
        }
    }
    workgroupBarrier();
    let run = run_of(at);
    for (var index = run.x; index < run.y; index++) {
        let pair = unsorted[index];
        if pair.x != NO_MESH {
            let next = &tally[digit_of(pair.x)][at.lane];
            sorted[*next] = pair;
            *next += 1;
        }
    }
}
