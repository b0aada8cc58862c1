//! Times whole frames of anti-culling at three sizes, and compares `end_frame` with the box query that it runs.

use std::hint::black_box;
use std::time::Duration;

use criterion::{BenchmarkId, Criterion, Throughput};
use masked_occlusion::anti_culling::{Instance, KeepOptions, Keeper};
use masked_occlusion::geometry::{Aabb, Transform, View};
use masked_occlusion::{DepthBuffer, DepthRange, Mesh, Visibility};
use masked_occlusion_city::{City, Kind};

const KEPT: usize = 10_000;

/// How a game names and sends its instances.
#[derive(Clone, Copy, PartialEq)]
enum Style {
    Ids,
    OwnHashes,
    OneHash,
    /// Every position changes in every frame, so each instance is searched for.
    OneHashJittered,
    /// The same, with 100 copies to the square metre.
    OneHashCrowded,
}

/// A game that draws half of its instances, and changes a hundredth of those in each frame. All are behind the
/// camera, so the other half is kept.
struct Game {
    style: Style,
    count: usize,
    frame: usize,
    keeper: Keeper,
}

impl Game {
    fn instance(&self, number: usize) -> Instance {
        let spacing = if self.style == Style::OneHashCrowded { 0.1 } else { 3.0 };
        let is_jittered = matches!(self.style, Style::OneHashJittered | Style::OneHashCrowded);
        let jitter = if is_jittered { ((self.frame + number) % 8) as f64 * 1e-5 } else { 0.0 };
        let place = [(number % 32) as f64 * spacing + jitter, 0.0, 10.0 + (number / 32) as f64 * spacing];
        let (number, bounds) = (number as u64, Aabb::new([-0.5; 3], [0.5; 3]));
        let hash = if self.style == Style::OwnHashes { number } else { 1 };
        let mut instance = Instance::new(hash, bounds, Transform::from_translation(place), number);
        instance.id = (self.style == Style::Ids).then_some(number);
        instance
    }

    fn play(&mut self, view: &View, buffer: &DepthBuffer) {
        self.frame += 1;
        let first = self.frame * (self.count / 200) % self.count;
        for number in (first..self.count).chain(0..first).take(self.count / 2) {
            self.keeper.submit(black_box(self.instance(number))).unwrap();
        }
        self.keeper.end_frame(view, Some(buffer)).unwrap();
    }
}

fn frames(criterion: &mut Criterion, name: &str, style: Style) {
    let view = View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.0, 16.0 / 9.0, 0.1..1e3).unwrap();
    let buffer = DepthBuffer::new(1280, 720).unwrap();
    let mut group = criterion.benchmark_group(format!("frame/{name}"));
    for count in [1_000, 10_000, 100_000] {
        let keeper = Keeper::with_options(KeepOptions::new().with_budget(count)).unwrap();
        let mut game = Game { style, count, frame: 0, keeper };
        (0..count).for_each(|number| game.keeper.prewarm(game.instance(number)).unwrap());
        game.keeper.end_frame(&view, None).unwrap();
        group.throughput(Throughput::Elements(count as u64));
        group.bench_function(BenchmarkId::from_parameter(count), |bencher| bencher.iter(|| game.play(&view, &buffer)));
        assert_eq!(game.keeper.instances().len(), count);
    }
    group.finish();
}

/// Times `end_frame` on the props that one view culls: all of them, those outside the view, and those occluded.
fn kept(criterion: &mut Criterion) {
    let city = City::generate(1, 40).unwrap();
    let world_to_clip = city.camera(0.3).world_to_clip(16.0 / 9.0);
    let view = &View::from_world_to_clip(world_to_clip, DepthRange::ZeroToOne).unwrap();
    let mut buffer = DepthBuffer::new(1280, 720).unwrap();
    buffer.set_view(view).unwrap();
    for building in city.buildings_front_to_back(world_to_clip) {
        let mesh = city.mesh_of(building);
        buffer.render_triangles(&Mesh::new(&mesh.positions, &mesh.triangles).unwrap(), view.draw(building.transform));
    }
    let props = city.instances_of(Kind::Prop).zip(0..).map(|(prop, id)| {
        let bounds = city.mesh_of(prop).bounds;
        Instance::new(prop.mesh as u64, Aabb::new(bounds.min, bounds.max), prop.transform, id).with_id(id)
    });
    let props: Vec<_> = props.map(|prop| (prop, buffer.test_oriented_box(view, prop.oriented_box()))).collect();

    let (outside, occluded) = (Visibility::ViewCulled, Visibility::Occluded);
    for (name, wanted) in [("mixed", [outside, occluded]), ("outside", [outside; 2]), ("occluded", [occluded; 2])] {
        let culled: Vec<_> =
            props.iter().filter(|(_, answer)| wanted.contains(answer)).map(|(prop, _)| *prop).collect();
        let chosen: Vec<_> = (0..KEPT).map(|number| culled[number * culled.len() / KEPT]).collect();
        let boxes: Vec<_> = chosen.iter().map(Instance::oriented_box).collect();
        let (mut keeper, mut answers) = (Keeper::new(), vec![Visibility::Visible; KEPT]);
        chosen.iter().for_each(|&prop| keeper.prewarm(prop).unwrap());
        keeper.end_frame(view, Some(&buffer)).unwrap();

        let mut group = criterion.benchmark_group(format!("kept/{name}"));
        group.throughput(Throughput::Elements(KEPT as u64));
        group.bench_function("box_query", |bencher| {
            bencher.iter(|| buffer.test_oriented_boxes(view, &boxes, black_box(&mut answers)));
        });
        group.bench_function("end_frame", |bencher| bencher.iter(|| keeper.end_frame(view, Some(&buffer))));
        // Ten new instances per frame exceed the budget, so ten are evicted.
        let mut next_id = 1 << 32;
        group.bench_function("end_frame_past_budget", |bencher| {
            bencher.iter(|| {
                for _ in 0..10 {
                    next_id += 1;
                    keeper.prewarm(chosen[next_id as usize * 997 % KEPT].with_id(next_id)).unwrap();
                }
                keeper.end_frame(view, Some(&buffer))
            });
        });
        assert_eq!(keeper.instances().kept_len(), KEPT);
        group.finish();
    }
}

fn main() {
    let criterion = Criterion::default().warm_up_time(Duration::from_millis(300)).sample_size(20);
    let criterion = &mut criterion.measurement_time(Duration::from_secs(1)).configure_from_args();
    frames(criterion, "ids", Style::Ids);
    frames(criterion, "own_hashes", Style::OwnHashes);
    frames(criterion, "one_hash", Style::OneHash);
    frames(criterion, "one_hash_jittered", Style::OneHashJittered);
    frames(criterion, "one_hash_crowded", Style::OneHashCrowded);
    kept(criterion);
    criterion.final_summary();
}
