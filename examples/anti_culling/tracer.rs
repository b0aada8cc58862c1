//! A small ray tracer: one ray from the eye and one to the sun, through a hierarchy of instances.

use image::{Rgb, RgbImage};
use masked_occlusion::geometry::Aabb;
use masked_occlusion::glam::{Affine3A, Mat3, Vec3, Vec3A};
use masked_occlusion_city::{Camera, City};

/// Low, so that shadows are long.
const TO_SUN: Vec3A = Vec3A::new(-0.62, 0.5, -0.605);
const SKY: [u8; 3] = [176, 206, 238];
const AMBIENT: f32 = 0.38;

struct Ray {
    origin: Vec3A,
    direction: Vec3A,
}

/// Ties in distance go to the lower instance, so that the picture does not depend on the hierarchy.
#[derive(Clone, Copy)]
struct Hit {
    distance: f32,
    instance: usize,
    normal: Vec3A,
}

enum Content {
    Instance(usize, Affine3A),
    Halves(Box<[Node; 2]>),
}

struct Node {
    bounds: Aabb,
    content: Content,
}

impl Node {
    fn join(mut nodes: Vec<Self>) -> Option<Self> {
        if nodes.len() < 2 {
            return nodes.pop();
        }
        let bounds = nodes.iter().fold(nodes[0].bounds, |bounds, node| bounds.union(&node.bounds));
        let axis = (Vec3::from(bounds.max()) - Vec3::from(bounds.min())).max_position();
        let middle = |node: &Self| node.bounds.min()[axis] + node.bounds.max()[axis];
        nodes.sort_by(|a, b| middle(a).total_cmp(&middle(b)));
        let upper = nodes.split_off(nodes.len() / 2);
        Some(Self { bounds, content: Content::Halves(Box::new([Self::join(nodes)?, Self::join(upper)?])) })
    }

    fn trace(&self, city: &City, ray: &Ray, nearest: &mut Option<Hit>) {
        // Pad the box by a centimetre, so that rounding cannot reject a hit on its surface.
        let [low, high] = [Vec3A::from(self.bounds.min()) - 0.01, Vec3A::from(self.bounds.max()) + 0.01];
        let [a, b] = [low, high].map(|corner| (corner - ray.origin) / ray.direction);
        let limit = nearest.map_or(f32::INFINITY, |hit| hit.distance);
        if a.min(b).max_element().max(0.0) > a.max(b).min_element().min(limit) {
            return;
        }
        match &self.content {
            Content::Halves(halves) => halves.iter().for_each(|half| half.trace(city, ray, nearest)),
            &Content::Instance(instance, to_model) => {
                let mesh = city.mesh_of(&city.instances[instance]);
                let (origin, direction) = (to_model.transform_point3a(ray.origin), to_model.matrix3 * ray.direction);
                for triangle in &mesh.triangles {
                    let corners = triangle.map(|index| mesh.positions[usize::from(index)].into());
                    if let Some((distance, normal)) = meet_triangle(&Ray { origin, direction }, corners)
                        && nearest.is_none_or(|hit| (distance, instance) < (hit.distance, hit.instance))
                    {
                        let normal = (to_model.matrix3.transpose() * normal).normalize();
                        *nearest = Some(Hit { distance, instance, normal });
                    }
                }
            }
        }
    }
}

/// The distance to a triangle's front, and its normal.
fn meet_triangle(ray: &Ray, [a, b, c]: [Vec3A; 3]) -> Option<(f32, Vec3A)> {
    let (normal, to_corner) = ((b - a).cross(c - a), a - ray.origin);
    let (facing, turn) = (ray.direction.dot(normal), to_corner.cross(ray.direction));
    let [u, v, distance] = [turn.dot(c - a), -turn.dot(b - a), to_corner.dot(normal)].map(|volume| volume / facing);
    (facing < 0.0 && u >= 0.0 && v >= 0.0 && u + v <= 1.0 && distance > 0.0).then_some((distance, normal))
}

/// The picture of a world that holds only these of the city's instances.
pub fn render(city: &City, instances: impl Iterator<Item = usize>, camera: Camera, size: [u32; 2]) -> RgbImage {
    let leaf = |index: usize| {
        let (transform, bounds) = (city.instances[index].transform, city.mesh_of(&city.instances[index]).bounds);
        let content = Content::Instance(index, Affine3A::from_mat4(transform).inverse());
        Node { bounds: Aabb::new(bounds.min, bounds.max).transformed(transform), content }
    };
    let root = Node::join(instances.map(leaf).collect());
    let trace = |ray: &Ray| {
        let mut nearest = None;
        root.as_ref()?.trace(city, ray, &mut nearest);
        nearest
    };

    let [width, height] = size.map(|side| side as f32);
    let [x, y, w] = [0, 1, 3].map(|row| camera.world_to_clip(width / height).row(row).truncate());
    let to_direction = Mat3::from_cols(x, y, w).transpose().inverse();
    RgbImage::from_fn(size[0], size[1], |column, row| {
        let ndc = Vec3A::new((2 * column + 1) as f32 / width - 1.0, 1.0 - (2 * row + 1) as f32 / height, 1.0);
        let ray = Ray { origin: camera.eye.into(), direction: to_direction * ndc };
        let Some(hit) = trace(&ray) else { return Rgb(SKY) };
        let origin = ray.origin + ray.direction * hit.distance + hit.normal * 0.01;
        let is_lit = hit.normal.dot(TO_SUN) > 0.0 && trace(&Ray { origin, direction: TO_SUN }).is_none();
        let sunlight = if is_lit { 0.35 + 0.6 * hit.normal.dot(TO_SUN) } else { 0.0 };
        let light = AMBIENT + 0.12 * hit.normal.y + 0.05 * hit.normal.x + sunlight;
        Rgb(city.instances[hit.instance].colour.map(|channel| (f32::from(channel) * light) as u8))
    })
}
