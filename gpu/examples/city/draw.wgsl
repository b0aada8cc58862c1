// Flat shading under a sun. The crate's `Instance` is declared before this.

struct Camera {
    relative_to_clip: mat4x4f,
    eye: vec3f,
}

@group(0) @binding(0) var<uniform> camera: Camera;
@group(0) @binding(1) var<storage> instances: array<Instance>;
@group(0) @binding(2) var<storage> colours: array<u32>;

struct Point {
    @builtin(position) clip: vec4f,
    @location(0) from_eye: vec3f,
    @location(1) @interpolate(flat) colour: vec3f,
}

@vertex
fn vertex(@location(0) position: vec3f, @location(1) index: u32) -> Point {
    let instance = instances[index];
    let from_eye = mat3x3(instance.x_axis, instance.y_axis, instance.z_axis) * position + (instance.translation - camera.eye);
    return Point(camera.relative_to_clip * vec4(from_eye, 1.0), from_eye, unpack4x8unorm(colours[index]).rgb);
}

@fragment
fn fragment(point: Point) -> @location(0) vec4f {
    let normal = normalize(cross(dpdy(point.from_eye), dpdx(point.from_eye)));
    return vec4(point.colour * (0.72 + 0.28 * dot(normal, normalize(vec3(-0.6, 0.7, 0.4)))), 1.0);
}
