//! Four ways to draw one frame on several threads: `cargo run --release --example threading`.

use std::thread;

use masked_occlusion::parallel::{self, BinGrid, BinLists, ForkJoin, Pool, Region};
use masked_occlusion::{Backface, DepthBuffer, Draw, Error, Mesh, Options, RectQuery, Visibility};
use masked_occlusion_city::{Camera, City, Instance, Kind};

const THREADS: usize = 4;

type Draws<'a> = [(Mesh<'a>, Draw)];

/// Scoped threads stand in for an engine's jobs. An engine would keep the lists, and reset them.
fn with_own_jobs(buffer: &mut DepthBuffer, draws: &Draws<'_>) -> Result<(), Error> {
    let grid = BinGrid::for_threads(THREADS);
    let mut all_lists: Vec<_> = (0..THREADS).map(|_| BinLists::new(buffer, grid)).collect();

    // First each job bins a run of the draws...
    thread::scope(|jobs| {
        for (lists, run) in all_lists.iter_mut().zip(draws.chunks(draws.len().div_ceil(THREADS))) {
            jobs.spawn(move || run.iter().for_each(|(mesh, draw)| _ = lists.add(mesh, *draw)));
        }
    });

    // ...then each draws one region, from all the lists in order.
    let render = |mut region: Region<'_>| {
        region.clear();
        all_lists.iter().try_for_each(|lists| region.render(lists))
    };
    thread::scope(|jobs| {
        let started: Vec<_> = buffer.regions(grid).map(|region| jobs.spawn(move || render(region))).collect();
        started.into_iter().try_for_each(|job| job.join().expect("rendering does not panic"))
    })
}

/// An engine would keep the `ForkJoin`, and use its own rayon pool.
fn with_fork_join(buffer: &mut DepthBuffer, draws: &Draws<'_>) -> Result<(), Error> {
    let rayon = rayon::ThreadPoolBuilder::new().num_threads(THREADS).build().expect("threads can be started");
    let mut fork_join = ForkJoin::new();
    rayon.install(|| fork_join.clear_and_render(buffer, draws));
    Ok(())
}

/// An engine would keep the pool. The calling thread is the last of the four.
fn with_the_pool(buffer: &mut DepthBuffer, draws: &Draws<'_>) -> Result<(), Error> {
    Pool::new(THREADS - 1)?.scope(buffer, |frame| {
        frame.clear();
        for (mesh, draw) in draws {
            frame.render_triangles(mesh, *draw);
        }
        // A query need not wait. It may miss an occluder, and so errs toward visible.
        let horizon = [-0.1, -0.05, 0.1, 0.0];
        let early = frame.test_rect(horizon, 5000.0);
        frame.flush();
        assert!(early.is_visible() || !frame.test_rect(horizon, 5000.0).is_visible());
    });
    Ok(())
}

/// Conservative, but not bit-identical to drawing on one thread.
fn with_a_buffer_each(buffer: &mut DepthBuffer, draws: &Draws<'_>) -> Result<(), Error> {
    buffer.clear();
    let mut others = vec![buffer.clone(); THREADS];
    thread::scope(|jobs| {
        for (other, run) in others.iter_mut().zip(draws.chunks(draws.len().div_ceil(THREADS))) {
            jobs.spawn(move || run.iter().for_each(|(mesh, draw)| _ = other.render_triangles(mesh, *draw)));
        }
    });
    others.iter().try_for_each(|other| buffer.merge(other))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let city = City::generate(1, 32)?;
    let world_to_clip = city.camera(0.1).world_to_clip(16.0 / 9.0);
    let draw_of = |building: &Instance| {
        let (mesh, draw) = (city.mesh_of(building), Draw::new(world_to_clip * building.transform));
        Ok((Mesh::new(&mesh.positions, &mesh.triangles)?, draw.with_backface(Backface::Clockwise)))
    };
    let draws =
        city.buildings_front_to_back(world_to_clip).into_iter().map(draw_of).collect::<Result<Vec<_>, Error>>()?;
    let bounds = |prop| city.mesh_of(prop).bounds.project(world_to_clip * prop.transform);
    let props = city.instances_of(Kind::Prop).filter_map(bounds);
    let queries: Vec<_> = props.map(|bounds| RectQuery::new(bounds.rect, bounds.nearest_w)).collect();

    type Way = fn(&mut DepthBuffer, &Draws<'_>) -> Result<(), Error>;
    let cull = |name: &str, way: Way| {
        let mut buffer = DepthBuffer::with_options(1280, 720, Options::new().with_near(Camera::NEAR))?;
        way(&mut buffer, &draws)?;
        let mut answers = vec![Visibility::Visible; queries.len()];
        parallel::test_rects(&buffer, &queries, &mut answers)?;
        let hidden = answers.iter().filter(|answer| !answer.is_visible()).count();
        println!("{name:<14} buffer {:016x}, {hidden} of {} props hidden", buffer.content_hash(), answers.len());
        assert!(hidden > answers.len() / 2);
        Ok::<_, Error>(buffer.content_hash())
    };
    let expected = cull("one thread", |buffer, draws| {
        draws.iter().for_each(|(mesh, draw)| _ = buffer.render_triangles(mesh, *draw));
        Ok(())
    })?;
    assert_eq!(cull("own jobs", with_own_jobs)?, expected);
    assert_eq!(cull("fork-join", with_fork_join)?, expected);
    assert_eq!(cull("the pool", with_the_pool)?, expected);
    cull("a buffer each", with_a_buffer_each)?;
    Ok(())
}

#[test]
fn the_ways_agree() -> Result<(), Box<dyn std::error::Error>> {
    main()
}
