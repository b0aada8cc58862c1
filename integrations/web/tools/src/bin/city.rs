//! Writes the generated city as JSON, for the demo, the tests and the benchmark. `demo/city.ts` reads it.

use std::error::Error;

use masked_occlusion_city::{City, Instance, Mesh};
use serde_json::{Value, json};

const SEED: u64 = 1;
/// The fewest that give over 10,000 instances.
const BLOCKS: u32 = 14;
const WALK_STEPS: u16 = 512;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: city FILE.json")?;
    let city = City::generate(SEED, BLOCKS)?;
    let step = |step: u16| {
        let camera = city.camera(f32::from(step) / f32::from(WALK_STEPS));
        json!({ "eye": camera.eye.to_array(), "target": camera.target.to_array() })
    };
    let description = json!({
        "meshes": city.meshes.iter().map(mesh).collect::<Value>(),
        "instances": city.instances.iter().map(instance).collect::<Value>(),
        "walk": (0..WALK_STEPS).map(step).collect::<Value>(),
    });
    Ok(std::fs::write(path, description.to_string())?)
}

fn mesh(mesh: &Mesh) -> Value {
    let positions: Vec<f32> = mesh.positions.iter().flat_map(|position| position.to_array()).collect();
    json!({ "name": mesh.name, "positions": positions, "indices": mesh.triangles.as_flattened() })
}

fn instance(instance: &Instance) -> Value {
    let [red, green, blue] = instance.colour;
    json!({
        "mesh": instance.mesh,
        "kind": format!("{:?}", instance.kind),
        "matrix": instance.transform.to_cols_array(),
        "colour": u32::from_be_bytes([0, red, green, blue]),
    })
}
