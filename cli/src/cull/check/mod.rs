//! `--check`: draws each view exactly at the screen's size, and compares the pass's answers with what shows.
//!
//! The plain algorithm draws every occluder into a depth buffer, then each query's mesh against it. To be quick,
//! meshes are kept in [trees](tree), the screen is cut into [bands](band) for the threads, and a query that was
//! answered visible is dropped at its first pixel. None of that changes what is found.
//!
//! Rounding must not be reported as a fault. So occluders grow a little and win ties, and queries [shrink](probe).

mod band;
mod picture;
mod probe;
mod sight;
mod tree;
mod world;

use std::cmp::Reverse;
use std::ops::{ControlFlow, Range};
use std::time::{Duration, Instant};

use image::RgbImage;
use masked_occlusion::Visibility;
use masked_occlusion::glam::UVec2;
use rayon::prelude::*;

use super::Args;
use crate::model::{Camera, Node, Shape};
use crate::progress::Progress;
use band::{Band, bands};
use probe::Probe;
use sight::Sight;
use world::{Trees, World};

#[derive(Default)]
pub struct Findings {
    /// Camera by camera, and within each query by query.
    pub pops: Vec<Pop>,
    /// The answers whose query is behind an occluder and shows nowhere, and how many of those are culled.
    pub hidden: u64,
    pub hidden_culled: u64,
    /// The time without the picture.
    pub time: Duration,
    /// With the index of its camera, if it was asked for.
    pub picture: Option<(usize, RgbImage)>,
}

/// A query that was culled, but shows.
pub struct Pop {
    pub camera: usize,
    pub query: usize,
    pub patch: Patch,
}

/// The pixels where a query shows: how many, and their least and greatest column and row.
#[derive(Clone, Copy)]
pub struct Patch {
    pub pixels: u64,
    pub low: UVec2,
    pub high: UVec2,
}

impl Patch {
    const EMPTY: Self = Self { pixels: 0, low: UVec2::MAX, high: UVec2::ZERO };

    fn add(&mut self, other: Self) {
        *self =
            Self { pixels: self.pixels + other.pixels, low: self.low.min(other.low), high: self.high.max(other.high) };
    }
}

/// What one band holds of one query.
struct Sighting {
    query: usize,
    patch: Patch,
    is_behind: bool,
}

/// `answers` run camera by camera. It works on the current rayon pool.
pub fn run(nodes: &[Node], shapes: &[Shape], cameras: &[Camera], answers: &[Visibility], args: &Args) -> Findings {
    let (start, screen) = (Instant::now(), args.screen());
    let bands = bands(screen[1]);
    let progress = Progress::new("checking", (cameras.len() * bands.len()) as u64);
    let trees = Trees::new(nodes, shapes, args);
    let world = World::new(nodes, shapes, &trees, args);

    let mut findings = Findings::default();
    for (index, camera) in cameras.iter().enumerate() {
        let answers = &answers[index * world.queries.len()..][..world.queries.len()];
        let sight = Sight::new(&world, camera, screen);
        let sightings = bands.par_iter().map_init(Band::default, |band, rows| {
            let sightings = survey(band, rows, &sight, answers);
            progress.advance(1);
            sightings
        });
        findings.add_view(index, sightings.flatten_iter().collect(), answers);
    }
    findings.time = start.elapsed();

    if args.check_image.is_some() {
        let pixels = |camera: usize| findings.pops_of(camera).iter().map(|pop| pop.patch.pixels).sum::<u64>();
        findings.picture = (0..cameras.len()).min_by_key(|&camera| Reverse(pixels(camera))).map(|camera| {
            (camera, picture::draw(&Sight::new(&world, &cameras[camera], screen), findings.pops_of(camera)))
        });
    }
    findings
}

fn survey(band: &mut Band, rows: &Range<u32>, sight: &Sight<'_>, answers: &[Visibility]) -> Vec<Sighting> {
    let queries = || sight.queries.iter().filter(|query| query.reaches(rows));
    let Some(farthest) = queries().map(|query| query.footprint.farthest).reduce(f64::min) else { return Vec::new() };
    band.draw(sight, rows.clone(), farthest, |_, _, _| {});
    let mut probe = Probe::new(band, sight);
    let sightings = queries().map(|query| {
        let mut patch = Patch::EMPTY;
        let is_behind = probe.look(query, |pixel| {
            patch.add(Patch { pixels: 1, low: pixel.into(), high: pixel.into() });
            if answers[query.index].is_visible() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        Sighting { query: query.index, patch, is_behind }
    });
    sightings.collect()
}

impl Findings {
    pub fn pops_of(&self, camera: usize) -> &[Pop] {
        let start_of = |camera| self.pops.partition_point(|pop| pop.camera < camera);
        &self.pops[start_of(camera)..start_of(camera + 1)]
    }

    fn add_view(&mut self, camera: usize, mut sightings: Vec<Sighting>, answers: &[Visibility]) {
        sightings.sort_by_key(|sighting| sighting.query);
        for of_query in sightings.chunk_by(|a, b| a.query == b.query) {
            let (query, mut patch) = (of_query[0].query, Patch::EMPTY);
            of_query.iter().for_each(|sighting| patch.add(sighting.patch));
            let is_culled = !answers[query].is_visible();
            if patch.pixels > 0 && is_culled {
                self.pops.push(Pop { camera, query, patch });
            } else if patch.pixels == 0 && of_query.iter().any(|sighting| sighting.is_behind) {
                self.hidden += 1;
                self.hidden_culled += u64::from(is_culled);
            }
        }
    }
}
