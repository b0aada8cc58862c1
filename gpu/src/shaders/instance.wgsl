// An instance as it lies in the scene's buffer. Its position is `translation` plus the three rests.
struct Instance {
    x_axis: vec3f,
    x_rest: f32,
    y_axis: vec3f,
    y_rest: f32,
    z_axis: vec3f,
    z_rest: f32,
    translation: vec3f,
    mesh: u32,
}
