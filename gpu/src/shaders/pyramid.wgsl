// Builds the levels of a depth pyramid. Each texel is the farthest of up to four below it.

@group(0) @binding(0) var<uniform> pyramid: Pyramid;
@group(0) @binding(1) var<storage, read_write> depths: array<f32>;
@group(0) @binding(2) var<uniform> level_index: u32;
@group(0) @binding(3) var single_sampled: texture_depth_2d;
@group(0) @binding(4) var multisampled: texture_depth_multisampled_2d;

// The texel of a level that an invocation makes. It is below the last row if there is none.
fn texel_of(at: Invocation, level: Level) -> vec2u {
    return vec2(thread_index(at) % level.size.x, thread_index(at) / level.size.x);
}

// One of the four parts of a texel. At an odd edge the last stands in for the one that is missing.
fn part_of(texel: vec2u, part: u32, size_below: vec2u) -> vec2u {
    return min(texel * 2 + vec2(part & 1, part >> 1), size_below - 1);
}

const NEAREST = 3e38f;

@compute @workgroup_size(GROUP_SIZE)
fn halve(at: Invocation) {
    let level = pyramid.levels[level_index];
    let below = pyramid.levels[level_index - 1];
    let texel = texel_of(at, level);
    if texel.y < level.size.y {
        var farthest = NEAREST;
        for (var part = 0u; part < 4; part++) {
            farthest = min(farthest, depths[place_of(below, part_of(texel, part, below.size))]);
        }
        depths[place_of(level, texel)] = farthest;
    }
}

@compute @workgroup_size(GROUP_SIZE)
fn from_texture(at: Invocation) {
    let texel = texel_of(at, pyramid.levels[0]);
    if texel.y < pyramid.levels[0].size.y {
        var farthest = NEAREST;
        for (var part = 0u; part < 4; part++) {
            let pixel = part_of(texel, part, pyramid.pixels);
            farthest = min(farthest, textureLoad(single_sampled, pixel, 0) * pyramid.depth_sign);
        }
        depths[thread_index(at)] = farthest;
    }
}

@compute @workgroup_size(GROUP_SIZE)
fn from_samples(at: Invocation) {
    let texel = texel_of(at, pyramid.levels[0]);
    if texel.y < pyramid.levels[0].size.y {
        var farthest = NEAREST;
        for (var read = 0u; read < 4 * textureNumSamples(multisampled); read++) {
            let pixel = part_of(texel, read % 4, pyramid.pixels);
            farthest = min(farthest, textureLoad(multisampled, pixel, i32(read / 4)) * pyramid.depth_sign);
        }
        depths[thread_index(at)] = farthest;
    }
}
