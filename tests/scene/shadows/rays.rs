//! Random scenes, judged by rays from the points that a camera sees to a light.

use std::ops::Range;

use masked_occlusion::geometry::{Aabb, Transform, View};
use masked_occlusion::glam::{DAffine3, DMat3, DMat4, DVec2, DVec3, Mat3, Mat4, Vec3};
use masked_occlusion::scene::{Instance, InstanceId, Pass, PassOptions, Receivers, ShadowMap};
use masked_occlusion::{DepthBuffer, Options, Projection, Screen, Visibility};

use super::receivers_of;
use crate::support::allocator::allocations_during;
use crate::support::backends;
use crate::support::random::{Rng, for_seeds};
use crate::world::World;

const SCREEN: [u32; 2] = [1000, 600];

/// The points `start + t * way` of a view's line of sight, relative to its eye. `t` is w, or the share of an
/// orthographic depth range.
#[derive(Clone, Copy)]
struct Ray {
    eye: DVec3,
    start: DVec3,
    way: DVec3,
}

fn matrix(view: &View) -> DMat4 {
    Mat4::from_cols_array(&view.relative_to_clip()).as_dmat4()
}

fn is_perspective(view: &View) -> bool {
    view.projection() == Projection::Perspective
}

/// The rows for x, y and `t`.
fn rows(view: &View) -> DMat3 {
    let [x, y, t] = [0, 1, if is_perspective(view) { 3 } else { 2 }].map(|row| matrix(view).row(row).truncate());
    DMat3::from_cols(x, y, t).transpose()
}

/// Where a point lies in a view, and its `t`. `None` if it is before the near plane or past the far one.
fn project(view: &View, point: DVec3) -> Option<(DVec2, f64)> {
    let clip = matrix(view) * (point - DVec3::from(view.eye())).extend(1.0);
    let is_in_range = clip.w > 0.0 && clip.z <= clip.w && (clip.z >= 0.0 || view.clamps_depth());
    is_in_range.then(|| (clip.truncate().truncate() / clip.w, if is_perspective(view) { clip.w } else { clip.z }))
}

fn to_model(transform: &Transform, eye: DVec3) -> DAffine3 {
    let linear = Mat3::from_cols_array_2d(&transform.linear).as_dmat3();
    DAffine3::from_mat3_translation(linear, DVec3::from(transform.translation) - eye).inverse()
}

impl Ray {
    fn through(view: &View, ndc: DVec2) -> Self {
        let (eye, inverse) = (view.eye().into(), rows(view).inverse());
        if is_perspective(view) {
            Self { eye, start: DVec3::ZERO, way: inverse * ndc.extend(1.0) }
        } else {
            Self { eye, start: inverse * ndc.extend(0.0), way: inverse.z_axis }
        }
    }

    fn in_model(&self, transform: &Transform) -> [DVec3; 2] {
        let to_model = to_model(transform, self.eye);
        [to_model.transform_point3(self.start), to_model.transform_vector3(self.way)]
    }

    /// The part of `within` that is in a box.
    fn meet(&self, bounds: Aabb, transform: &Transform, within: &Range<f64>) -> Option<Range<f64>> {
        let [start, way] = self.in_model(transform);
        let [a, b] = [bounds.min(), bounds.max()].map(|corner| (Vec3::from(corner).as_dvec3() - start) / way);
        let part = a.min(b).max_element().max(within.start)..a.max(b).min_element().min(within.end);
        (!part.is_empty()).then_some(part)
    }

    /// Whether it meets a triangle of a casting occluder within a range, or misses one by no more than rounding.
    fn is_blocked(&self, world: &World, within: &Range<f64>) -> bool {
        world.scene.iter().filter(|(_, instance)| instance.casts_shadows).any(|(_, instance)| {
            let Some((model, _)) = world.models.iter().find(|(_, baked)| instance.occluder.as_ref() == Some(baked))
            else {
                return false;
            };
            let [start, way] = self.in_model(&instance.transform);
            model.triangles.iter().any(|triangle| {
                let [a, b, c] = triangle.map(|index| Vec3::from(model.positions[index as usize]).as_dvec3());
                let solved = DMat3::from_cols(b - a, c - a, -way).inverse() * (start - a);
                solved.x.min(solved.y).min(1.0 - solved.x - solved.y) > -1e-2 && within.contains(&solved.z)
            })
        })
    }
}

/// A random world on a vast ground, in which some instances cast no shadows and some receive none.
fn world(rng: &mut Rng) -> World {
    let mut world = World::new(rng, 500);
    let ground = Instance::query(Aabb::new([-3e3, -21.0, -3e3], [3e3, -20.0, 3e3]));
    world.scene.add(ground.with_transform(Transform::from_translation(world.centre))).unwrap();
    for &(id, _) in &world.instances {
        world.scene.set_casts_shadows(id, !rng.one_in(8)).unwrap();
        world.scene.set_receives_shadows(id, rng.one_in(2)).unwrap();
    }
    world
}

/// A cascade, a spot light or a face of a point light.
fn light(rng: &mut Rng, world: &World) -> View {
    let (eye, target) = (world.place(rng, 60.0), world.place(rng, 30.0));
    let view = match rng.below(3) {
        0 => View::orthographic(eye, target, DVec3::Y, [rng.float(20.0, 150.0); 2], 0.0..rng.pick(&[40.0, 200.0])),
        1 => View::perspective(eye, target, DVec3::Y, rng.float(0.3, 2.5), 1.0, rng.pick(&[0.05, 3.0])..90.0),
        _ => {
            let (axis, sign) = (rng.below(3), rng.pick(&[-1.0, 1.0]));
            let (ahead, up) = (DVec3::AXES[axis] * sign, DVec3::AXES[(axis + 1) % 3]);
            View::perspective(target, target + ahead, up, std::f32::consts::FRAC_PI_2, 1.0, 0.1..60.0)
        }
    };
    view.unwrap().with_clamped_depth(rng.one_in(2))
}

/// Points of receivers that are not behind the buffer's depths, each with its distance along the line of sight. The
/// GPU's samples lie up to `stray` pixels from the buffer's.
fn visible_points(rng: &mut Rng, world: &World, camera: &View, buffer: &DepthBuffer, stray: f32) -> Vec<(DVec3, f64)> {
    let mut points = Vec::new();
    for _ in 0..500 {
        let [column, row] = SCREEN.map(|side| rng.below(side as usize) as u32);
        let mut ndc =
            |at: u32, side: u32| f64::from(2.0 * (at as f32 + 0.5 + rng.around_zero(stray)) / side as f32 - 1.0);
        let ray = Ray::through(camera, DVec2::new(ndc(column, SCREEN[0]), -ndc(row, SCREEN[1])));
        let depth = f64::from(buffer.depth_at(column, row).unwrap());
        let in_sight = 0.0..if is_perspective(camera) { 1.0 / depth } else { 2.0 - depth };
        for (_, instance) in world.scene.iter().filter(|(_, instance)| instance.receives_shadows) {
            let bounds = instance.bounds.or(instance.occluder.as_ref().map(|occluder| occluder.bounds())).unwrap();
            let Some(part) = ray.meet(bounds, &instance.transform, &in_sight) else { continue };
            // The ends are where a mistake would show.
            let t = part.start + (part.end - part.start) * rng.pick(&[1e-3, 0.3, 0.7, 1.0 - 1e-3]);
            let point = ray.eye + ray.start + ray.way * t;
            points.extend(project(camera, point).map(|_| (point, t / rows(camera).row(2).length())));
        }
    }
    points
}

#[test]
fn no_ray_from_a_visible_point_to_the_light_meets_a_culled_caster() {
    let (mut met, mut hidden, mut in_frustum, mut listed) = (0, 0, 0, 0);
    for_seeds(60, |rng| {
        let world = world(rng);
        let camera = world.any_view(rng);
        let (screen, stray) =
            rng.pick(&[(Screen::BUFFER, 0.0), (Screen::new(1920, 1080).with_multisampling(true), 0.5)]);
        let mut buffer = DepthBuffer::with_options(SCREEN[0], SCREEN[1], Options::new().with_screen(screen)).unwrap();
        let receivers = receivers_of(&world.scene, &camera, &mut buffer);
        let points = visible_points(rng, &world, &camera, &buffer, stray);
        for _ in 0..3 {
            let (light, side, radius) = (light(rng, &world), rng.pick(&[64, 512]), rng.pick(&[0, 1, 6]));
            let distances = rng.pick(&[[0.0, f32::INFINITY], [0.0, 25.0], [25.0, 60.0]]);
            let map = ShadowMap::new(&light, side, side)
                .with_filter_radius(radius as f32)
                .with_camera_distances(distances[0]..distances[1]);
            let [mut plain, mut occluded] = [Pass::new(), Pass::new()];
            plain.run_for_shadows(&world.scene, &receivers, &map, None).unwrap();
            let light_buffer = &mut DepthBuffer::new(side, side).unwrap();
            occluded.run_for_shadows(&world.scene, &receivers, &map, Some(light_buffer)).unwrap();

            let boxes =
                || world.scene.iter().filter_map(|(id, one)| Some((id, one.oriented_box()?, one.casts_shadows)));
            let casters: Vec<_> =
                boxes().filter(|&(_, shape, casts)| casts && light.frustum().intersects_oriented_box(shape)).collect();
            assert!(plain.visible().iter().all(|id| casters.iter().any(|(caster, ..)| caster == id)));
            (in_frustum, listed) = (in_frustum + casters.len(), listed + plain.visible().len());

            let is_in_cascade =
                |(_, distance): &&(DVec3, f64)| (distances[0]..distances[1]).contains(&(*distance as f32));
            for (ndc, t) in points.iter().filter(is_in_cascade).filter_map(|&(point, _)| project(&light, point)) {
                // One of the four texels of the filter's farthest tap.
                let texel = ((ndc + 1.0) / 2.0 * f64::from(side) - 0.5).floor()
                    + DVec2::from([(); 2].map(|()| f64::from(rng.pick(&[-radius, radius + 1]))));
                if texel.min_element() < 0.0 || texel.max_element() >= f64::from(side) {
                    continue;
                }
                let ray = Ray::through(&light, (texel + 0.5) * 2.0 / f64::from(side) - 1.0);
                let near = f64::from(light.near());
                let first = match (light.clamps_depth(), is_perspective(&light)) {
                    (true, false) => f64::NEG_INFINITY,
                    (true, true) => 0.0,
                    (false, _) => near,
                };
                for &(id, shape, _) in &casters {
                    let Some(part) = ray.meet(shape.local, &shape.transform, &(first..t.max(near))) else { continue };
                    assert_eq!(plain.answer(&world.scene, id), Some(Visibility::Visible), "{shape:?} from {light:?}");
                    met += 1;
                    match occluded.answer(&world.scene, id) {
                        Some(Visibility::Occluded) => {
                            assert!(part.start > near && ray.is_blocked(&world, &(first..part.start)), "{shape:?}");
                            hidden += 1;
                        }
                        answer => assert_eq!(answer, Some(Visibility::Visible)),
                    }
                }
            }
        }
    });
    assert!(met > 2000 && hidden > 50, "rays met {met} casters, of which {hidden} were hidden from the light");
    assert!(3 * listed < 2 * in_frustum, "{listed} of {in_frustum}");
}

#[test]
fn every_back_end_and_thread_count_lists_the_same_casters() {
    for_seeds(12, |rng| {
        let world = world(rng);
        let (camera, map) =
            (world.any_view(rng), ShadowMap::new(&light(rng, &world), 600, 600).with_filter_radius(2.0));
        let outcome = |backend, threads| -> (Vec<InstanceId>, _) {
            let buffer = |[width, height]: [u32; 2]| {
                DepthBuffer::with_options(width, height, Options::new().with_backend(backend)).unwrap()
            };
            let receivers = receivers_of(&world.scene, &camera, &mut buffer(SCREEN));
            let (mut pass, mut light_buffer) =
                (Pass::with_options(PassOptions::new().with_threads(threads)), buffer([600; 2]));
            pass.run_for_shadows(&world.scene, &receivers, &map, None).unwrap();
            let plain = pass.visible().to_vec();
            pass.run_for_shadows(&world.scene, &receivers, &map, Some(&mut light_buffer)).unwrap();
            (plain, world.outcome(&pass, &light_buffer))
        };
        let mut outcomes = backends().flat_map(|backend| [1, 3].map(|threads| outcome(backend, threads)));
        let first = outcomes.next().unwrap();
        outcomes.for_each(|other| assert_eq!(other, first));
    });
}

#[test]
fn warm_frames_allocate_nothing() {
    for_seeds(3, |rng| {
        let world = world(rng);
        let frames = [(); 5].map(|()| ([world.any_view(rng), world.any_view(rng)], light(rng, &world)));
        let [mut light_buffer, left, right] = [(); 3].map(|()| DepthBuffer::new(300, 300).unwrap());
        let (mut buffers, mut pass, mut shadow_pass) = ([left, right], Pass::new(), Pass::new());
        let mut receivers = Receivers::new();
        let mut run = || {
            for (eyes, light) in &frames {
                pass.run_views(&world.scene, eyes.iter().zip(&mut buffers)).unwrap();
                receivers.gather(&world.scene, &pass, eyes.iter().zip(&buffers)).unwrap();
                for buffer in [None, Some(&mut light_buffer)] {
                    shadow_pass
                        .run_for_shadows(&world.scene, &receivers, &ShadowMap::new(light, 300, 300), buffer)
                        .unwrap();
                }
            }
        };
        run();
        assert_eq!(allocations_during(run).0.count, 0);
    });
}
