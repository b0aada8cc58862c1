//! Occlusion queries of boxes and spheres, and the occluders of each kind of view, against the oracle.

use masked_occlusion::Visibility::{Occluded, ViewCulled, Visible};
use masked_occlusion::geometry::{Aabb, OrientedBox, Sphere, Transform, View};
use masked_occlusion::glam::{DMat4, DVec3};
use masked_occlusion::{Backface, DepthBuffer, Error, Options, Screen as GpuScreen, Visibility};

use crate::box_meshes::{drawn, with_box_mesh};
use crate::cameras::{Camera, FAR, rotation, vector};
use crate::rays::Rays;
use crate::support::allocator::allocations_during;
use crate::support::random::{Rng, for_seeds};
use crate::support::screen::{Screen, depths};

struct World {
    camera: Camera,
    screen: Screen,
    occluders: Vec<OrientedBox>,
    boxes: Vec<OrientedBox>,
    aligned: Vec<Aabb>,
    spheres: Vec<Sphere>,
}

impl World {
    fn random(rng: &mut Rng, queries: usize) -> Self {
        let camera = Camera::random(rng);
        let [width, height] = [130, 70].map(|most| rng.int(1, most) as u32);
        let occluders = (0..10).map(|_| camera.random_box(rng, [3.0, 25.0], 10.0)).collect();
        let mut query = |_| {
            let size = rng.pick(&[0.05, 1.0, 3.0, 8.0]);
            camera.random_box(rng, [-4.0, 65.0], size)
        };
        let boxes: Vec<OrientedBox> = (0..queries).map(&mut query).collect();
        let aligned: Vec<Aabb> = boxes.iter().map(|shape| shape.local.transformed(shape.transform)).collect();
        let spheres = aligned.iter().map(|bounds| Sphere::new(bounds.min(), rng.around_zero(4.0))).collect();
        Self { camera, screen: Screen::with_random_options(rng, width, height), occluders, boxes, aligned, spheres }
    }

    /// May give the buffer another screen, and the view a padding.
    fn with_random_growth(mut self, rng: &mut Rng) -> Self {
        self.screen = self.screen.with_random_gpu_screen(rng);
        self.camera.view = self.camera.view.with_padding(rng.pick(&[0.0, 0.0, 0.01, 0.7])).unwrap();
        self
    }

    fn drawn(&self, screen: Screen) -> DepthBuffer {
        drawn(screen, &self.camera.view, &self.occluders)
    }

    fn answers(&self, buffer: &DepthBuffer, view: &View) -> [Vec<Visibility>; 3] {
        let mut answers = [(); 3].map(|()| vec![Occluded; self.boxes.len()]);
        buffer.test_oriented_boxes(view, &self.boxes, &mut answers[0]).unwrap();
        buffer.test_boxes(view, &self.aligned, &mut answers[1]).unwrap();
        buffer.test_spheres(view, &self.spheres, &mut answers[2]).unwrap();
        answers
    }
}

#[track_caller]
fn assert_safe(answer: Visibility, [is_on_screen, is_seen]: [bool; 2], shape: &dyn std::fmt::Debug) {
    assert!(answer == Visible || !is_seen, "{shape:?} is seen, but {answer:?}");
    assert!(answer != ViewCulled || !is_on_screen, "{shape:?} is on screen, but view-culled");
}

#[test]
fn nothing_seen_is_culled_and_most_of_the_rest_is() {
    // For each shape: those hidden, and those of them culled.
    let mut totals = [[0; 2]; 3];
    for_seeds(250, |rng| {
        let world = World::random(rng, 40);
        let rays = Rays::new(world.camera, world.screen, &world.occluders);
        let answers = world.answers(&world.drawn(world.screen), &world.camera.view);
        for (index, &oriented) in world.boxes.iter().enumerate() {
            let (aligned, sphere) = (world.aligned[index], world.spheres[index]);
            let truths = [
                rays.judge_box(&oriented, [0.0; 2]),
                rays.judge_box(&aligned.into(), [0.0; 2]),
                rays.judge_sphere(sphere),
            ];
            for (kind, truth) in truths.into_iter().enumerate() {
                assert_safe(answers[kind][index], truth, &(kind, oriented, sphere));
                if truth == [true, false] {
                    totals[kind] =
                        [totals[kind][0] + 1, totals[kind][1] + usize::from(answers[kind][index] != Visible)];
                }
            }
        }
    });
    assert!(totals.iter().all(|&[hidden, culled]| hidden > 500 && culled * 2 > hidden), "{totals:?}");
}

#[test]
fn a_margin_covers_every_jitter_within_it() {
    let mut changed = 0;
    for_seeds(100, |rng| {
        let world = World::random(rng, 30);
        let (screen, pixels) = (world.screen, rng.pick(&[0.5, 1.0]));
        let view = world.camera.view.with_margin(pixels, [screen.width, screen.height]).unwrap();
        let (rays, buffer) = (Rays::new(world.camera, screen, &world.occluders), world.drawn(screen));
        for shape in &world.boxes {
            let answer = buffer.test_oriented_box(&view, *shape);
            changed += usize::from(answer != buffer.test_oriented_box(&world.camera.view, *shape));
            for _ in 0..if answer == Visible { 0 } else { 3 } {
                let jitter = [(); 2].map(|()| f64::from(rng.around_zero(2.0).clamp(-1.0, 1.0) * pixels));
                assert_safe(answer, rays.judge_box(shape, jitter), shape);
            }
        }
    });
    assert!(changed > 20, "{changed}");
}

#[test]
fn the_outline_culls_about_as_much_as_the_triangles() {
    let (mut by_box, mut by_triangles) = (0, 0);
    for_seeds(200, |rng| {
        let world = World::random(rng, 100);
        let (view, buffer) = (&world.camera.view, world.drawn(world.screen));
        for shape in &world.boxes {
            let answer = buffer.test_oriented_box(view, *shape);
            let as_mesh = with_box_mesh(shape, |mesh| buffer.test_triangles(mesh, view.draw(shape.transform)));
            by_box += usize::from(answer == Occluded);
            by_triangles += usize::from(answer != ViewCulled && as_mesh == Occluded);
        }
    });
    assert!(by_triangles > 2000 && by_box * 100 >= by_triangles * 97, "{by_box} against {by_triangles}");
}

#[test]
fn occluders_are_never_nearer_than_the_truth_and_mesh_queries_are_safe() {
    let mut covered = 0;
    for_seeds(300, |rng| {
        let world = World::random(rng, 10);
        let (camera, screen) = (world.camera, world.screen);
        let (rays, buffer) = (Rays::new(camera, screen, &world.occluders), world.drawn(screen));
        let from_clip = camera.projection.inverse();
        for (pixel, depth) in depths(&buffer).into_iter().enumerate().filter(|&(_, depth)| depth > 0.0) {
            let [x, y] =
                screen.ndc([pixel % screen.width as usize, pixel / screen.width as usize].map(|at| at as f64 + 0.5));
            let z = rays.nearest[pixel];
            let truth = if camera.is_perspective() { (from_clip * DVec3::new(x, y, z).extend(1.0)).w } else { 2.0 - z };
            assert!(f64::from(depth) <= truth, "pixel {pixel} has {depth}, but the truth is {truth}");
            covered += 1;
        }
        for shape in &world.boxes {
            let answer = with_box_mesh(shape, |mesh| buffer.test_triangles(mesh, camera.view.draw(shape.transform)));
            assert_safe(answer, rays.judge_box(shape, [0.0; 2]), shape);
        }
    });
    assert!(covered > 100_000, "{covered}");
}

#[test]
fn back_ends_batches_and_single_queries_agree() {
    for_seeds(400, |rng| {
        let count = if rng.one_in(10) { 600 } else { rng.below(40) };
        let world = World::random(rng, count).with_random_growth(rng);
        let (view, first) = (&world.camera.view, world.drawn(world.screen));
        let singles: [Vec<Visibility>; 3] = [
            world.boxes.iter().map(|&shape| first.test_oriented_box(view, shape)).collect(),
            world.aligned.iter().map(|&shape| first.test_box(view, shape)).collect(),
            world.spheres.iter().map(|&shape| first.test_sphere(view, shape)).collect(),
        ];
        let as_meshes = |buffer: &DepthBuffer| -> Vec<Visibility> {
            let ask = |shape: &OrientedBox| {
                with_box_mesh(shape, |mesh| buffer.test_triangles(mesh, view.draw(shape.transform)))
            };
            world.boxes.iter().map(ask).collect()
        };
        let meshes = as_meshes(&first);
        for screen in world.screen.on_each_backend() {
            let buffer = world.drawn(screen);
            assert_eq!(buffer.content_hash(), first.content_hash(), "{screen:?}");
            assert_eq!(world.answers(&buffer, view), singles, "{screen:?}");
            assert_eq!(as_meshes(&buffer), meshes, "{screen:?}");
        }
    });
}

#[test]
fn a_wall_that_fills_the_screen_never_hides_its_own_box() {
    let mut hidden_behind = 0;
    for_seeds(3000, |rng| {
        let distance = rng.pick(&[0.0, 30.0, 8e3]);
        let camera = Camera::at_distance(rng, distance);
        let depth = f64::from(rng.float(14.0, 40.0));
        // Far from its own origin, a model's coordinates cancel against its translation.
        let reach = rng.pick(&[0.0, 10.0, 1e4]);
        let (middle, half) = (vector(rng, reach), DVec3::new(60.0, 60.0, 0.0));
        let local = Aabb::new((middle - half).as_vec3(), (middle + half).as_vec3());
        let place = |depth: f64| camera.to_world * DMat4::from_translation(-DVec3::Z * depth - middle);
        let in_world = local.transformed(place(depth));
        let (view, screen) = (&camera.view, Screen::with_random_options(rng, 40, 20));

        let wall = OrientedBox::new(local, place(depth));
        let buffer = drawn(screen, view, &[wall]);
        assert_eq!(buffer.test_oriented_box(view, wall), Visible);
        hidden_behind +=
            usize::from(buffer.test_oriented_box(view, OrientedBox::new(local, place(depth + 1.0))) == Occluded);
        assert_ne!(drawn(screen, view, &[in_world.into()]).test_box(view, in_world), Occluded);
    });
    assert!(hidden_behind > 1500, "{hidden_behind}");
}

#[test]
fn backface_keeps_the_faces_toward_the_eye() {
    for_seeds(300, |rng| {
        let camera = Camera::random(rng);
        let scale = DVec3::new(rng.pick(&[-4.0, 4.0]), rng.pick(&[-4.0, 4.0]), 4.0);
        let place = DMat4::from_translation(-DVec3::Z * FAR / 2.0) * rotation(rng) * DMat4::from_scale(scale);
        let cube = OrientedBox::new(Aabb::new([-1.0; 3], [1.0; 3]), camera.to_world * place);
        let [fronts, backs] = [Backface::Clockwise, Backface::CounterClockwise].map(|in_model| {
            let mut buffer = drawn(Screen::new(256, 256, Options::new()), &camera.view, &[]);
            let draw = camera.view.draw(cube.transform).with_backface(camera.view.backface(cube.transform, in_model));
            with_box_mesh(&cube, |mesh| buffer.render_triangles(mesh, draw));
            depths(&buffer).into_iter().map(f64::from).sum::<f64>()
        });
        assert!(fronts > backs, "{fronts} against {backs}");
    });
}

#[test]
fn odd_numbers_are_visible_and_extreme_ones_agree_everywhere() {
    for_seeds(400, |rng| {
        let mut world = World::random(rng, 24).with_random_growth(rng);
        let odd = rng.pick(&[f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, -3e30, 1e15, 1e-42]);
        for index in 0..24 {
            let spoil = |bounds: Aabb| {
                let mut corners = [bounds.min(), bounds.max()];
                corners[index % 2][index % 3] = odd;
                Aabb::new(corners[0], corners[1])
            };
            let (shape, sphere) = (&mut world.boxes[index], &mut world.spheres[index]);
            match index / 6 {
                0 => shape.local = spoil(shape.local),
                1 => shape.transform.translation[index % 3] = odd.into(),
                _ => shape.transform.linear[index % 3][index / 3 % 3] = odd,
            }
            *sphere.center.get_mut(index % 4).unwrap_or(&mut sphere.radius) = odd;
            world.aligned[index] = spoil(world.aligned[index]);
        }
        let view = &world.camera.view;
        let expected = world.answers(&world.drawn(world.screen), view);
        assert!(odd.is_finite() || expected.iter().flatten().all(|&answer| answer == Visible), "{expected:?}");
        for screen in world.screen.on_each_backend() {
            assert_eq!(world.answers(&world.drawn(screen), view), expected, "{odd} on {screen:?}");
        }
    });
}

#[test]
fn warm_frames_allocate_nothing() {
    let world = World::random(&mut Rng::new(1), 300);
    let (mut buffer, mut answers, mut inside) = (world.drawn(world.screen), [Visible; 300], [false; 300]);
    let (allocations, ()) = allocations_during(|| {
        for (screen, padding) in [(GpuScreen::BUFFER, 0.0), (GpuScreen::new(1920, 1080).with_jitter(2.0), 0.1)] {
            let view = &Camera::random(&mut Rng::new(1)).view.with_padding(padding).unwrap();
            buffer.set_screen(screen).unwrap();
            buffer.set_view(view).unwrap();
            for shape in &world.occluders {
                with_box_mesh(shape, |mesh| buffer.render_triangles(mesh, view.draw(shape.transform)));
            }
            buffer.test_boxes(view, &world.aligned, &mut answers).unwrap();
            buffer.test_oriented_boxes(view, &world.boxes, &mut answers).unwrap();
            buffer.test_spheres(view, &world.spheres, &mut answers).unwrap();
            for (shape, answer) in world.boxes.iter().zip(&mut answers) {
                *answer = with_box_mesh(shape, |mesh| buffer.test_triangles(mesh, view.draw(shape.transform)));
            }
            view.scaled_frustum(1.5, 10.0).unwrap().intersects_boxes(&world.aligned, &mut inside).unwrap();
        }
    });
    assert_eq!(allocations.count, 0);
}

fn wall_scene(options: Options) -> (View, DepthBuffer, OrientedBox) {
    let view = View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..100.0).unwrap();
    let wall = Aabb::new([-5.0, -5.0, -10.0], [5.0, 5.0, -10.0]).into();
    (view, drawn(Screen::new(64, 64, options), &view, &[wall]), wall)
}

fn cube_at(z: f64) -> OrientedBox {
    OrientedBox::new(Aabb::new([-0.5; 3], [0.5; 3]), Transform::from_translation([0.0, 0.0, z]))
}

#[test]
fn a_view_of_another_projection_gets_only_the_frustum() {
    let (_, buffer, _) = wall_scene(Options::new());
    let other = View::orthographic([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], [20.0; 2], 0.0..100.0).unwrap();
    assert_eq!([-20.0, 20.0].map(|z| buffer.test_oriented_box(&other, cube_at(z))), [Visible, ViewCulled]);
}

#[test]
fn queries_are_counted_and_recorded_and_refusals_change_nothing() {
    let (view, mut buffer, wall) = wall_scene(Options::new().with_statistics(true));
    buffer.start_recording().unwrap();
    buffer.set_view(&view).unwrap();
    with_box_mesh(&wall, |mesh| buffer.render_triangles(mesh, view.draw(wall.transform)));

    let (hash, shadow) =
        (buffer.content_hash(), View::from_world_to_clip(DMat4::IDENTITY, Default::default()).unwrap());
    assert!(matches!(buffer.set_view(&shadow), Err(Error::NotRecordable(_))));
    assert_eq!((buffer.content_hash(), buffer.options().near), (hash, 0.1));
    assert!(matches!(buffer.test_spheres(&view, &[Sphere::default()], &mut []), Err(Error::LengthMismatch { .. })));

    let mut answers = [Visible; 3];
    buffer.test_oriented_boxes(&view, &[-20.0, -5.0, 20.0].map(cube_at), &mut answers).unwrap();
    assert_eq!(answers, [Occluded, Visible, ViewCulled]);
    let counts = buffer.statistics().unwrap();
    assert_eq!([counts.shape_queries, counts.occluded, counts.visible, counts.view_culled], [3, 1, 1, 1]);
    let recording = buffer.stop_recording().unwrap();
    assert_eq!(recording.play(&mut buffer).unwrap(), answers);
}
