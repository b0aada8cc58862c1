//! A scalar frustum loop, the SIMD frustum batch and the whole pass, on cities of 1k to 1M instances, and the shadow
//! casters of each cascade.

#[path = "../examples/support/cascades.rs"]
mod cascades;

use std::cell::LazyCell;
use std::hint::black_box;
use std::sync::LazyLock;
use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, BenchmarkId, Criterion, Throughput};
use masked_occlusion::geometry::{Aabb, BoxList, Frustum, Transform, View};
use masked_occlusion::glam::{DVec3, Vec4};
use masked_occlusion::scene::{Instance, InstanceId, MeshId, MeshRange, Occluder, Pass, Receivers, Scene, ShadowMap};
use masked_occlusion::{Backend, Backface, DepthBuffer, DepthRange, Mesh};
use masked_occlusion_city::{Camera, City, Kind};

const COUNTS: [usize; 4] = [1000, 10_000, 50_000, 1_000_000];
const WIDTH: u32 = 1280;
const HEIGHT: u32 = 720;
const ASPECT: f32 = WIDTH as f32 / HEIGHT as f32;
/// An odd count, so that the views fall on different parts of the path's four streets.
const VIEWS: u8 = 7;
/// A moving instance goes this many metres each frame, and turns back after `STEPS` frames.
const STEP: f64 = 0.25;
const STEPS: u32 = 200;

/// The instances nearest to the middle of a city, in the city's order.
struct Level {
    instances: Vec<Instance>,
    meshes: usize,
    cameras: Vec<Camera>,
    views: Vec<View>,
}

impl Level {
    fn new(count: usize) -> Self {
        let mut city = City::generate(1, (count as f32 / 50.0).sqrt() as u32 + 1).unwrap();
        let distance = |placed: &masked_occlusion_city::Instance| placed.transform.w_axis.abs().max_element();
        let mut distances: Vec<_> = city.instances.iter().map(distance).collect();
        let limit = *distances.select_nth_unstable_by(count, f32::total_cmp).1;
        city.instances.retain(|placed| distance(placed) <= limit);

        let bake = |mesh: &masked_occlusion_city::Mesh| {
            Occluder::bake(&Mesh::new(&mesh.positions, &mesh.triangles).unwrap(), Backface::Clockwise).unwrap()
        };
        let occluders: Vec<_> = city.meshes.iter().map(bake).collect();
        let instances = city.instances[..count].iter().map(|placed| {
            let mut instance = Instance::query(occluders[placed.mesh].bounds()).with_transform(placed.transform);
            instance.occluder = (placed.kind == Kind::Building).then(|| occluders[placed.mesh].clone());
            instance.with_mesh(MeshId::from_index(placed.mesh as u32))
        });
        let cameras: Vec<_> = (0..VIEWS).map(|view| city.camera(f32::from(view) / f32::from(VIEWS))).collect();
        let view =
            |camera: &Camera| View::from_world_to_clip(camera.world_to_clip(ASPECT), DepthRange::ZeroToOne).unwrap();
        Self {
            instances: instances.collect(),
            meshes: city.meshes.len(),
            views: cameras.iter().map(view).collect(),
            cameras,
        }
    }

    fn scene(&self) -> (Scene, Vec<InstanceId>) {
        let mut scene = Scene::new();
        (0..self.meshes).for_each(|_| _ = scene.add_mesh(MeshRange::new(0..36, 0)).unwrap());
        let ids = self.instances.iter().map(|instance| scene.add(instance.clone()).unwrap()).collect();
        (scene, ids)
    }

    /// The index and the transform at `frame` of every tenth instance. They move in four directions.
    fn moves(&self, frame: u32) -> impl Iterator<Item = (usize, Transform)> {
        let way = STEP * f64::from((frame % (2 * STEPS)).abs_diff(STEPS));
        self.instances.iter().enumerate().step_by(10).map(move |(at, Instance { transform, .. })| {
            let step = [DVec3::X, DVec3::Z, DVec3::NEG_X, DVec3::NEG_Z][at / 10 % 4] * way;
            (at, Transform { translation: (DVec3::from(transform.translation) + step).into(), ..*transform })
        })
    }

    /// The same instances in no order, as after a long time of adding and removing. A scalar loop can no
    /// longer predict which plane rejects the next box.
    fn shuffled(mut self) -> Self {
        let scramble = |at: usize| {
            (at as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15).swap_bytes().wrapping_mul(0xbf58_476d_1ce4_e5b9)
        };
        for last in 1..self.instances.len() {
            self.instances.swap(last, (scramble(last) >> 32) as usize % (last + 1));
        }
        self
    }

    fn view(&self, frame: u32) -> &View {
        &self.views[frame as usize % self.views.len()]
    }

    fn world_box(&self, at: usize, transform: Transform) -> Aabb {
        self.instances[at].bounds.unwrap().transformed(transform)
    }
}

/// The baseline: for one box at a time, tests the corner furthest along each plane's normal, until a plane rejects it.
fn scalar_loop(view: &View, boxes: &[Aabb], inside: &mut [bool]) {
    let eye = DVec3::from(view.eye()).as_vec3();
    let planes = view.frustum().planes().map(|plane| {
        let [a, b, c, d] = plane;
        [a, b, c, d - Vec4::from(plane).truncate().dot(eye)]
    });
    for (shape, inside) in boxes.iter().zip(inside) {
        *inside = planes.iter().all(|plane| {
            let term =
                |axis: usize| plane[axis] * if plane[axis] > 0.0 { shape.max()[axis] } else { shape.min()[axis] };
            term(0) + term(1) + term(2) + plane[3] >= 0.0
        });
    }
}

/// The view's frustum, on the back end that `FRUSTUM_BACKEND` names, or else the best.
fn frustum_of(view: &View) -> Frustum {
    static BACKEND: LazyLock<Backend> =
        LazyLock::new(|| std::env::var("FRUSTUM_BACKEND").map_or(Backend::best(), |name| name.parse().unwrap()));
    view.frustum().with_backend(*BACKEND).unwrap()
}

/// World boxes, kept in the form that one way of culling them wants.
trait Culler: FromIterator<Aabb> {
    const NAME: &str;
    fn set(&mut self, at: usize, shape: Aabb);
    fn cull(&self, view: &View, inside: &mut [bool]);
}

struct Slice<const IS_SIMD: bool>(Vec<Aabb>);

impl<const IS_SIMD: bool> FromIterator<Aabb> for Slice<IS_SIMD> {
    fn from_iter<I: IntoIterator<Item = Aabb>>(boxes: I) -> Self {
        Self(Vec::from_iter(boxes))
    }
}

impl<const IS_SIMD: bool> Culler for Slice<IS_SIMD> {
    const NAME: &str = if IS_SIMD { "simd_slice" } else { "scalar_loop" };

    fn set(&mut self, at: usize, shape: Aabb) {
        self.0[at] = shape;
    }

    fn cull(&self, view: &View, inside: &mut [bool]) {
        if IS_SIMD {
            frustum_of(view).intersects_boxes(&self.0, inside).unwrap()
        } else {
            scalar_loop(view, &self.0, inside)
        }
    }
}

impl Culler for BoxList {
    const NAME: &str = "simd_batch";

    fn set(&mut self, at: usize, shape: Aabb) {
        assert!(Self::set(self, at, shape));
    }

    fn cull(&self, view: &View, inside: &mut [bool]) {
        frustum_of(view).intersects_box_list(self, inside).unwrap();
    }
}

type Group<'a> = BenchmarkGroup<'a, WallTime>;
type Lazy<'a, T> = LazyCell<T, &'a dyn Fn() -> T>;

fn frustum_frames<C: Culler>(group: &mut Group<'_>, count: usize, moving: usize, level: &Lazy<'_, Level>) {
    let world_boxes = || (0..count).map(|at| level.world_box(at, level.instances[at].transform)).collect::<C>();
    let (mut boxes, mut inside, mut frame) = (LazyCell::new(world_boxes), vec![false; count], 0);
    group.bench_function(BenchmarkId::new(C::NAME, count), |bencher| {
        let (boxes, level) = (&mut *boxes, &**level);
        bencher.iter(|| {
            frame += 1;
            level.moves(frame).take(moving).for_each(|(at, transform)| boxes.set(at, level.world_box(at, transform)));
            boxes.cull(level.view(frame), black_box(&mut inside));
        });
    });
}

/// One iteration is one frame, and frames take the views in turn.
fn frames(group: &mut Group<'_>, count: usize, is_moving: bool, level: &Lazy<'_, Level>) {
    group.throughput(Throughput::Elements(count as u64));
    let moving = if is_moving { count } else { 0 };
    frustum_frames::<Slice<false>>(group, count, moving, level);
    frustum_frames::<BoxList>(group, count, moving, level);
    frustum_frames::<Slice<true>>(group, count, moving, level);

    let (mut scene, mut frame, mut pass) = (LazyCell::new(|| level.scene()), 0, Pass::new());
    let mut buffer = DepthBuffer::new(WIDTH, HEIGHT).unwrap();
    group.bench_function(BenchmarkId::new("pass", count), |bencher| {
        let (scene, ids) = &mut *scene;
        bencher.iter(|| {
            frame += 1;
            level
                .moves(frame)
                .take(moving)
                .for_each(|(at, transform)| scene.set_transform(ids[at], transform).unwrap());
            pass.run(scene, level.view(frame), &mut buffer).unwrap();
            black_box(pass.draws().len())
        });
    });
    if frame > 0 {
        let mut idle = Pass::new();
        idle.run(&Scene::new(), level.view(0), &mut buffer).unwrap();
        let (all, fixed) = (scene.0.memory_bytes() + pass.memory_bytes(), idle.memory_bytes());
        println!("{} bytes an instance in the scene and the pass, and {fixed} for any pass\n", (all - fixed) / count);
    }
}

/// One view of 10,000 instances, then with ten copies of each scattered over the city outside the frustum.
fn out_of_view(group: &mut Group<'_>) {
    let level = Level::new(10_000);
    let (view, (mut scene, _)) = (&level.views[1], level.scene());
    let (mut pass, mut buffer) = (Pass::new(), DepthBuffer::new(WIDTH, HEIGHT).unwrap());
    // The R2 low-discrepancy sequence spreads the copies evenly.
    let mut places = (0..).map(|at| (DVec3::new(0.754_877_666, 0.0, 0.569_840_291) * f64::from(at)).fract());
    for copies in [0, 10] {
        // The first instance is the ground, which is in view wherever it lies.
        for instance in level.instances[1..].iter().cycle().take(copies * level.instances.len()) {
            let mut copy = instance.clone();
            for place in &mut places {
                let height = instance.transform.translation[1];
                copy.transform.translation = ((place - 0.5) * 1000.0).with_y(height).into();
                if !view.frustum().intersects_oriented_box(copy.oriented_box().unwrap()) {
                    break;
                }
            }
            scene.add(copy).unwrap();
        }
        group.bench_function(BenchmarkId::new("pass", scene.len()), |bencher| {
            bencher.iter(|| pass.run(&scene, view, black_box(&mut buffer)).unwrap());
        });
    }
}

/// The camera's pass, gathering its receivers, and each cascade's casters. One iteration is one frame's share of that.
fn shadows(group: &mut Group<'_>, count: usize) {
    const MAP_SIDE: u32 = 2048;
    struct Frame {
        view: View,
        pass: Pass,
        buffer: DepthBuffer,
        receivers: Receivers,
        maps: Vec<ShadowMap>,
    }
    let stage = LazyCell::new(|| {
        let level = Level::new(count);
        let (scene, _) = level.scene();
        let frame = |(&view, &camera)| {
            let (mut pass, mut buffer, mut receivers) =
                (Pass::new(), DepthBuffer::new(WIDTH, HEIGHT).unwrap(), Receivers::new());
            pass.run(&scene, &view, &mut buffer).unwrap();
            receivers.gather(&scene, &pass, [(&view, &buffer)]).unwrap();
            let map = |(sun, part)| {
                ShadowMap::new(&sun, MAP_SIDE, MAP_SIDE).with_filter_radius(1.0).with_camera_distances(part)
            };
            Frame {
                view,
                pass,
                buffer,
                receivers,
                maps: cascades::cascades(camera, ASPECT).unwrap().into_iter().map(map).collect(),
            }
        };
        let frames: Vec<_> = level.views.iter().zip(&level.cameras).map(frame).collect();
        (scene, frames)
    });
    let mut bench = |name: &str, work: &mut dyn FnMut(&Scene, &Frame)| {
        group.bench_function(BenchmarkId::new(name, count), |bencher| {
            let (scene, frames) = &*stage;
            let mut frames = frames.iter().cycle();
            bencher.iter(|| work(scene, frames.next().unwrap()));
        });
    };

    let (mut pass, mut buffer, mut receivers) =
        (Pass::new(), DepthBuffer::new(WIDTH, HEIGHT).unwrap(), Receivers::new());
    bench("camera", &mut |scene, frame| pass.run(scene, &frame.view, &mut buffer).unwrap());
    bench("receivers", &mut |scene, frame| {
        receivers.gather(scene, &frame.pass, [(&frame.view, &frame.buffer)]).unwrap()
    });
    buffer.resize(MAP_SIDE, MAP_SIDE).unwrap();
    for (cascade, has_buffer) in [false, true].into_iter().flat_map(|has| (0..4).map(move |cascade| (cascade, has))) {
        let name = format!("cascade_{}{}", cascade + 1, if has_buffer { "_with_occluders" } else { "" });
        bench(&name, &mut |scene, frame| {
            let buffer = has_buffer.then_some(&mut buffer);
            pass.run_for_shadows(scene, &frame.receivers, &frame.maps[cascade], buffer).unwrap();
        });
    }
}

fn main() {
    let criterion = Criterion::default().warm_up_time(Duration::from_millis(300)).sample_size(20);
    let criterion = &mut criterion.measurement_time(Duration::from_secs(1)).configure_from_args();
    for count in COUNTS {
        let generate = || Level::new(count);
        let level: Lazy<'_, Level> = LazyCell::new(&generate);
        for (name, is_moving) in [("static", false), ("moving", true)] {
            frames(&mut criterion.benchmark_group(name), count, is_moving, &level);
        }
        let shuffle = || Level::new(count).shuffled();
        frames(&mut criterion.benchmark_group("shuffled"), count, false, &LazyCell::new(&shuffle));
        if count <= 50_000 {
            let mut group = criterion.benchmark_group("add");
            group.throughput(Throughput::Elements(count as u64));
            group.bench_function(BenchmarkId::from_parameter(count), |bencher| {
                let level = &*level;
                bencher.iter(|| level.scene());
            });
        }
    }
    out_of_view(&mut criterion.benchmark_group("out_of_view"));
    for count in [10_000, 100_000] {
        shadows(&mut criterion.benchmark_group("shadows"), count);
    }
    criterion.final_summary();
}
