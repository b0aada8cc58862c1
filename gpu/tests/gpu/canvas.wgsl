// Flat-coloured triangles that are given in clip space.

struct Point {
    @builtin(position) clip: vec4f,
    @location(0) @interpolate(flat) colour: vec4f,
}

@vertex
fn vertex(@location(0) clip: vec4f, @location(1) colour: vec4f) -> Point {
    return Point(clip, colour);
}

@fragment
fn fragment(point: Point) -> @location(0) vec4f {
    return point.colour;
}
