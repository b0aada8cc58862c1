//! The generated city as a scene, with its buildings as the occluders.

use masked_occlusion::geometry::Aabb;
use masked_occlusion::scene::{Instance, Occluder, Scene};
use masked_occlusion::{Backface, Error, Mesh};
use masked_occlusion_city::{City, Kind};

/// Instances are added in order, so `InstanceId::index` is the city's own index.
pub fn load(city: &City) -> Result<Scene, Error> {
    let bake = |mesh: &masked_occlusion_city::Mesh| {
        Occluder::bake(&Mesh::new(&mesh.positions, &mesh.triangles)?, Backface::Clockwise)
    };
    let (mut scene, occluders) = (Scene::new(), city.meshes.iter().map(bake).collect::<Result<Vec<_>, _>>()?);
    for placed in &city.instances {
        let bounds = city.mesh_of(placed).bounds;
        let mut instance = Instance::query(Aabb::new(bounds.min, bounds.max)).with_transform(placed.transform);
        instance.occluder = (placed.kind == Kind::Building).then(|| occluders[placed.mesh].clone());
        scene.add(instance)?;
    }
    Ok(scene)
}
