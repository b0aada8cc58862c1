// Puts changed instances in their places. No place is named twice.

@group(0) @binding(0) var<uniform> count: u32;
@group(0) @binding(1) var<storage> places: array<u32>;
@group(0) @binding(2) var<storage> changed: array<InstanceBits>;
@group(0) @binding(3) var<storage, read_write> instances: array<InstanceBits>;

@compute @workgroup_size(GROUP_SIZE)
fn update(at: Invocation) {
    let index = thread_index(at);
    if index < count {
        instances[places[index]] = changed[index];
    }
}
