//! The ways to split a frame and a pass. Where there are no threads, the frame is still drawn in bins.

use masked_occlusion::parallel::{BinGrid, BinLists};
#[cfg(feature = "threads")]
use masked_occlusion::parallel::{ForkJoin, Pool};
use masked_occlusion::{DepthBuffer, Draw, Error, Mesh, Options};
use masked_occlusion_city::Kind;

use crate::Way;
use crate::digest::Digest;
use crate::level::{self, Level};

type Draws<'a> = [(Mesh<'a>, Draw)];

pub const FRAMES: &[Way] = &[
    |options| frame(options, in_order),
    |options| frame(options, in_bins),
    #[cfg(feature = "threads")]
    |options| on_three_threads(|| frame(options, with_fork_join)),
    #[cfg(feature = "threads")]
    |options| frame(options, with_the_pool),
];

pub const PASSES: &[Way] = &[
    |options| level::pass(options, 1),
    #[cfg(feature = "threads")]
    |options| on_three_threads(|| level::pass(options, 3)),
];

pub const SHADOWS: &[Way] = &[
    |options| level::shadows(options, 1),
    #[cfg(feature = "threads")]
    |options| on_three_threads(|| level::shadows(options, 3)),
];

/// Draws the buildings from each view, and tests the meshes of some props.
fn frame(options: Options, render: fn(&mut DepthBuffer, &Draws<'_>) -> Result<(), Error>) -> Result<Digest, Error> {
    let (level, mut buffer, mut digest) = (Level::get(), level::buffer(options)?, Digest::default());
    for view in level.views(0.3)? {
        buffer.set_view(&view)?;
        render(&mut buffer, &level.buildings(&view)?)?;
        digest.add_buffer(&buffer);
        for prop in level.city.instances_of(Kind::Prop).step_by(5) {
            let mesh = level.city.mesh_of(prop);
            let mesh = Mesh::new(&mesh.positions, &mesh.triangles)?;
            digest.add_answers(&[buffer.test_triangles(&mesh, view.draw(prop.transform))]);
        }
    }
    Ok(digest)
}

fn in_order(buffer: &mut DepthBuffer, draws: &Draws<'_>) -> Result<(), Error> {
    draws.iter().for_each(|(mesh, draw)| _ = buffer.render_triangles(mesh, *draw));
    Ok(())
}

fn in_bins(buffer: &mut DepthBuffer, draws: &Draws<'_>) -> Result<(), Error> {
    let grid = BinGrid::new(3, 2)?;
    let mut lists = BinLists::new(buffer, grid);
    draws.iter().for_each(|(mesh, draw)| _ = lists.add(mesh, *draw));
    buffer.regions(grid).try_for_each(|mut region| region.render(&lists))
}

/// A fixed grid makes it fork however small the frame is.
#[cfg(feature = "threads")]
fn with_fork_join(buffer: &mut DepthBuffer, draws: &Draws<'_>) -> Result<(), Error> {
    ForkJoin::with_grid(BinGrid::new(2, 3)?).render(buffer, draws);
    Ok(())
}

#[cfg(feature = "threads")]
fn with_the_pool(buffer: &mut DepthBuffer, draws: &Draws<'_>) -> Result<(), Error> {
    Pool::new(2)?.scope(buffer, |frame| draws.iter().for_each(|(mesh, draw)| frame.render_triangles(mesh, *draw)));
    Ok(())
}

#[cfg(feature = "threads")]
fn on_three_threads<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(3).build().expect("threads can be started").install(work)
}
