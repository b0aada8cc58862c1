//! One small frame by each route. The camera looks down -z at a wall that spans ±5 at z = -10.

use masked_occlusion::Visibility::{Occluded, ViewCulled, Visible};
use masked_occlusion::anti_culling::{Keeper, Reason};
use masked_occlusion::geometry::{Aabb, Transform, View};
use masked_occlusion::parallel::{BinGrid, BinLists};
use masked_occlusion::recording::Recording;
use masked_occlusion::scene::{Instance, MeshRange, Occluder, Pass, Scene};
use masked_occlusion::{Backface, DepthBuffer, Error, Mesh, Visibility};

const CORNERS: [[f32; 3]; 4] = [[-5.0, -5.0, -10.0], [5.0, -5.0, -10.0], [5.0, 5.0, -10.0], [-5.0, 5.0, -10.0]];

/// Behind the wall, before it, beside it, and behind the eye.
const PLACES: [[f64; 3]; 4] = [[0.0, 0.0, -20.0], [0.0, 0.0, -5.0], [16.0, 0.0, -20.0], [0.0, 0.0, 5.0]];
const ANSWERS: [Visibility; 4] = [Occluded, Visible, Visible, ViewCulled];

fn wall() -> Mesh<'static> {
    Mesh::new(&CORNERS, &[0_u16, 1, 2, 0, 2, 3]).unwrap()
}

fn cube() -> Aabb {
    Aabb::new([-0.5; 3], [0.5; 3])
}

fn begin_frame() -> Result<(View, DepthBuffer), Error> {
    let view = View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.5, 2.0, 1.0..100.0)?;
    let mut buffer = DepthBuffer::new(256, 128)?;
    buffer.set_view(&view)?;
    Ok((view, buffer))
}

fn answers(view: &View, buffer: &DepthBuffer) -> [Visibility; 4] {
    PLACES.map(|place| buffer.test_box(view, cube().transformed(Transform::from_translation(place))))
}

#[test]
fn a_wall_hides_what_is_behind_it_and_a_recording_plays_that_back() -> Result<(), Box<dyn std::error::Error>> {
    let (view, mut buffer) = begin_frame()?;
    buffer.start_recording()?;
    assert_eq!(buffer.render_triangles(&wall(), view.draw(Transform::IDENTITY)), Visible);
    assert_eq!([20.0, 5.0].map(|w| buffer.test_rect([-0.1, -0.1, 0.1, 0.1], w)), [Occluded, Visible]);
    let mut file = Vec::new();
    buffer.stop_recording().unwrap().write_to(&mut file)?;
    assert_eq!(answers(&view, &buffer), ANSWERS);
    assert_eq!(Recording::read_from(&file[..])?.play(&mut DepthBuffer::new(1, 1)?)?, [Occluded, Visible]);
    Ok(())
}

#[test]
fn bins_draw_the_wall() -> Result<(), Error> {
    let (view, mut buffer) = begin_frame()?;
    let grid = BinGrid::new(2, 2)?;
    let mut lists = BinLists::new(&buffer, grid);
    lists.add(&wall(), view.draw(Transform::IDENTITY));
    buffer.regions(grid).try_for_each(|mut region| region.render(&lists))?;
    assert_eq!(answers(&view, &buffer), ANSWERS);
    Ok(())
}

#[cfg(feature = "threads")]
#[test]
fn threads_draw_the_wall() -> Result<(), Error> {
    use masked_occlusion::parallel::{ForkJoin, Pool};

    let (view, mut buffer) = begin_frame()?;
    let draw = view.draw(Transform::IDENTITY);
    Pool::new(1)?.scope(&mut buffer, |frame| frame.render_triangles(&wall(), draw));
    assert_eq!(answers(&view, &buffer), ANSWERS);
    buffer.clear();
    ForkJoin::new().render(&mut buffer, &[(wall(), draw)]);
    assert_eq!(answers(&view, &buffer), ANSWERS);
    Ok(())
}

#[test]
fn a_pass_culls_a_scene_and_a_keeper_keeps_what_it_culled() -> Result<(), Error> {
    let (view, mut buffer) = begin_frame()?;
    let (mut scene, mut pass, mut keeper) = (Scene::new(), Pass::new(), Keeper::new());
    scene.add(Instance::occluder(Occluder::bake(&wall(), Backface::None)?))?;
    let prop = Instance::query(cube()).with_mesh(scene.add_mesh(MeshRange::new(0..36, 0))?);
    let ids = PLACES.map(|place| scene.add(prop.clone().with_transform(Transform::from_translation(place))).unwrap());
    pass.run(&scene, &view, &mut buffer)?;
    assert_eq!(ids.map(|id| pass.answer(&scene, id)), ANSWERS.map(Some));
    assert_eq!((pass.draws()[0].index_count, pass.draws()[0].instance_count), (36, 2));

    scene.prewarm(&mut keeper)?;
    pass.submit_visible(&scene, &mut keeper)?;
    keeper.end_frame(&view, Some(&buffer))?;
    let reasons = ids.map(|id| keeper.instances().find(id.to_bits()).map(|live| live.reason));
    assert_eq!(reasons, [Reason::Occluded, Reason::Submitted, Reason::Submitted, Reason::Outside].map(Some));
    Ok(())
}

#[test]
fn bad_input_is_a_typed_error() {
    assert!(matches!(DepthBuffer::new(0, 1), Err(Error::InvalidSize { width: 0, height: 1, .. })));
    assert!(matches!(Mesh::new(&CORNERS, &[0_u32, 1, 4]), Err(Error::IndexOutOfRange { index: 4, .. })));
}
