// What the sort and the draws share: the counts, and a prefix sum for a kernel that runs as one group.

struct Sizes {
    instances: u32,
    meshes: u32,
    // How many groups the sort's kernels have.
    blocks: u32,
}

struct Totals {
    draws: u32,
    visible: u32,
}

@group(0) @binding(0) var<uniform> sizes: Sizes;
@group(0) @binding(1) var<storage, read_write> totals: Totals;

// Must match `WIDE_GROUP_SIZE` in kernel.rs.
const WIDE_GROUP_SIZE = 256u;

// The start and end of a lane's share of `count` items.
fn share_of(lane: u32, count: u32) -> vec2u {
    return min(vec2(lane, lane + 1) * ((count + WIDE_GROUP_SIZE - 1) / WIDE_GROUP_SIZE), vec2(count));
}

var<workgroup> sums: array<u32, WIDE_GROUP_SIZE>;

// The sum of `value` over the earlier lanes, and over all of them.
fn prefix_sum(lane: u32, value: u32) -> vec2u {
    var sum = value;
    for (var reach = 1u; reach < WIDE_GROUP_SIZE; reach *= 2) {
        sums[lane] = sum;
        workgroupBarrier();
        if lane >= reach {
            sum += sums[lane - reach];
        }
        workgroupBarrier();
    }
    sums[lane] = sum;
    workgroupBarrier();
    return vec2(sum - value, sums[WIDE_GROUP_SIZE - 1]);
}
