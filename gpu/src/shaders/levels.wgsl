// The layout of a depth pyramid: levels end to end in one buffer, each row by row.
//
// A texel holds the farthest depth of its pixels, and larger is nearer. Each level has half the texels
// of the one before on each axis, rounded up, so texel `t` lies in texel `t >> 1` at any size.

struct Level {
    size: vec2u,
    @size(8) offset: u32,
}

// Must match `MAX_LEVELS` in pyramid.rs.
const MAX_LEVELS = 16;

struct Pyramid {
    // From coordinates relative to the eye to clip-space x, y, depth and w. Rows run along y.
    to_clip: mat4x4f,
    eye: Eye,
    // The most that each of the four rows makes of an error of 1 in any direction.
    gain: vec4f,
    // How far rounding in world space may have moved what was drawn, and in the texture its depth.
    world_error: f32,
    depth_error: f32,
    // What a texture's values are multiplied by, so that larger is nearer. It is 0 for a masked buffer.
    depth_sign: f32,
    level_count: u32,
    pixels: vec2u,
    // The first level's texels are 2 to these powers in size.
    texel_shift: vec2u,
    levels: array<Level, MAX_LEVELS>,
}

// The bits of the f32 nearest to a position, and of what remains. The position may be too large for an f32.
struct Eye {
    nearest: vec3u,
    rest: vec3u,
}

fn place_of(level: Level, texel: vec2u) -> u32 {
    return level.offset + texel.y * level.size.x + texel.x;
}
