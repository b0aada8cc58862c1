//! Every kind of call fits the stack that docs/buffer.md promises. `.ci/packages` runs this again in a crate that
//! depends on the library and leaves it unoptimised, where frames are largest.

use masked_occlusion::anti_culling::Keeper;
use masked_occlusion::geometry::{Aabb, Sphere, Transform, View};
use masked_occlusion::parallel::{BinGrid, BinLists};
use masked_occlusion::scene::{Instance, Occluder, Pass, Scene};
use masked_occlusion::{Backend, Backface, DepthBuffer, Error, Merge, Mesh, Options, RectQuery, Screen, Visibility};

const STACK_BYTES: usize = if cfg!(unoptimized) { 256 * 1024 } else { 64 * 1024 };

/// A wall of 800 triangles that ends at x = 0, and leans from behind the eye so that some need clipping.
fn wall() -> (Vec<[f32; 3]>, Vec<[u16; 3]>) {
    let point = |at: u16| [-2.0 * f32::from(at % 21), f32::from(at / 21) - 10.0, 1.0 - f32::from(at / 21)];
    let corners = (0..400).map(|cell| cell + cell / 20);
    ((0..441).map(point).collect(), corners.flat_map(|at| [[at, at + 1, at + 22], [at, at + 22, at + 21]]).collect())
}

fn frame(options: Options) -> Result<(), Error> {
    let view = View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.0, 2.0, 0.1..1000.0)?;
    let (positions, triangles) = wall();
    let (wall, draw) = (Mesh::new(&positions, &triangles)?, view.draw(Transform::IDENTITY));
    let cube = Aabb::new([-0.5; 3], [0.5; 3]);

    let mut scene = Scene::new();
    scene.add(Instance::occluder(Occluder::bake(&wall, Backface::None)?))?;
    for at in 0..500 {
        let place = [f64::from(at % 25 - 12), f64::from(at / 25 - 10), -40.0];
        scene.add(Instance::query(cube).with_transform(Transform::from_translation(place)))?;
    }
    let (mut pass, mut buffer) = (Pass::new(), DepthBuffer::with_options(256, 128, options)?);
    pass.run(&scene, &view, &mut buffer)?;
    assert!((200..300).contains(&pass.visible().len()), "{} are visible", pass.visible().len());

    let mut keeper = Keeper::new();
    scene.prewarm(&mut keeper)?;
    keeper.end_frame(&view, Some(&buffer))?;
    assert!(keeper.instances().kept_len() > 200);

    buffer.clear();
    buffer.render_triangles(&wall, draw);
    let grid = BinGrid::new(2, 2)?;
    let mut lists = BinLists::new(&buffer, grid);
    lists.add(&wall, draw);
    buffer.regions(grid).try_for_each(|mut region| region.render(&lists))?;

    let mut answers = [Visibility::Visible; 20];
    buffer.test_rects(&[RectQuery::new([-0.5, -0.1, -0.4, 0.1], 40.0); 20], &mut answers)?;
    assert_eq!(answers, [Visibility::Occluded; 20]);
    assert_eq!(buffer.test_triangles(&wall, draw), Visibility::Visible);
    assert_eq!(buffer.test_sphere(&view, Sphere::new([-9.0, 0.0, -40.0], 1.0)), Visibility::Occluded);

    // Meshes that grow, and boxes that cross the near plane, each take a path of their own.
    buffer.set_screen(Screen::new(1920, 1080).with_jitter(1.0))?;
    let view = view.with_padding(0.01)?;
    let behind_wall = view.draw(Transform::from_translation([-20.0, -20.0, -40.0]));
    assert_eq!(buffer.test_triangles(&wall, behind_wall), Visibility::Occluded);
    let beam = Aabb::new([-21.0, -1.0, -40.0], [-20.0, 1.0, 5.0]);
    assert_eq!(buffer.test_box(&view, beam), Visibility::Occluded);
    Ok(())
}

#[test]
fn a_frame_runs_on_a_small_stack() {
    for backend in Backend::supported() {
        for merge in [Merge::Quick, Merge::Accurate] {
            let options = Options::new().with_backend(backend).with_merge(merge);
            let thread = std::thread::Builder::new().name(backend.to_string()).stack_size(STACK_BYTES);
            assert_eq!(thread.spawn(move || frame(options)).unwrap().join().unwrap(), Ok(()));
        }
    }
}
