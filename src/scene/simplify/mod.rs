//! Makes occluders from the meshes that the GPU draws. docs/occluders.md is the guide.
//!
//! 1. `flat` merges flat faces, which changes no point of the surface. That is the finest level.
//! 2. `parts` finds the parts that may shrink. The others are kept as they are, at every level.
//! 3. `shrink` collapses edges under a limit on the error. The limit grows step by step, and whenever few enough faces
//!    are left, they become a level.
//! 4. This file decides from what distance the whole mesh costs more than it hides.
//!
//! All of it runs in a fixed order and uses only the operations that IEEE 754 defines exactly, so the result is the
//! same on every machine.

mod flat;
mod options;
mod parts;
mod quadric;
mod shrink;
mod surface;
mod thickness;

pub use options::SimplifyOptions;
pub(super) use parts::up_direction;

use glam::Vec3;
use parts::{Parts, all_face};
use shrink::{Setting, Shrinker};
use surface::{Surface, doubled_area};

use super::bake::detail::Levels;
use super::bake::{Baked, Layer, Welded};
use super::extent::Extent;
use crate::{Backface, Mesh};

/// Merged faces are long and thin, and pair less well. They are used only if at most this share of the faces is left.
const MAX_MERGED_SHARE: f64 = 0.75;

/// A mesh with at most this many triangles fits in about one cluster, so choosing among levels would save nothing.
const FEW_TRIANGLES: usize = 256;

/// A level has at most this share of the triangles of the one before. Levels overlap where they meet, so more of them
/// would draw more.
const MAX_LEVEL_SHARE: f64 = 1.0 / 3.0;

/// The first limit on the error, as a share of a typical edge.
const FIRST_LIMIT: f64 = 1.0 / 32.0;

/// A mesh whose first level needs an error of more than this share of a typical edge is coarse already. If it also has
/// parts to keep, and at most [`MANY_TRIANGLES`], levels would cost more than they save.
const COARSE_ERROR: f64 = 0.2;

const MANY_TRIANGLES: usize = 1 << 17;

/// The limit doubles at most this often.
const MAX_STEPS: usize = 32;

/// A mesh is left out where its diagonal is less than this many tolerances, if it is also [`INTRICATE`] there.
const SMALL: f64 = 32.0;

/// The same for a mesh that is all solids. It is a thing by itself, where an open mesh is often a piece of a wall.
const SMALL_SOLID: f64 = 128.0;

/// A mesh is intricate if it has less area than this many square tolerances for each triangle.
const INTRICATE: f64 = 256.0;

/// What to bake.
struct Plan {
    layers: Vec<Layer>,
    /// Which way is up, if the coarser layers hold only for an eye above the mesh.
    ground_up: Option<u8>,
    is_solid: bool,
}

impl Plan {
    fn keeping(whole: Layer) -> Self {
        Self { layers: vec![whole], ground_up: None, is_solid: false }
    }
}

pub(super) fn simplify(mesh: &Mesh<'_>, backface: Backface, options: SimplifyOptions) -> Baked {
    let Welded { origin, positions, triangles } = Welded::new(mesh);
    // Simplifying takes the front to be the side from which the corners run counter-clockwise.
    let turn = |triangles: &mut [[u32; 3]]| {
        if backface == Backface::CounterClockwise {
            triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        }
    };
    let mut source = merged_if_worthwhile(positions, triangles, turn);
    if source.faces.len() <= FEW_TRIANGLES || options.tolerance == 0.0 {
        turn(&mut source.faces);
        return Baked::of_welded(&Welded { origin, positions: source.positions, triangles: source.faces }, backface);
    }

    let extent = Extent::around(source.positions.iter().copied());
    let diagonal = (extent.max.as_dvec3() - extent.min.as_dvec3()).length();
    let area: f64 = source.faces.iter().map(|&face| doubled_area(source.points(face)).length() / 2.0).sum();
    let setting =
        Setting { origin: Vec3::from(origin).as_dvec3(), extent, up: None, has_neighbours: options.hidden_backs };
    let Plan { mut layers, ground_up, is_solid } = match backface {
        Backface::None => Plan::keeping(source.into_layer()),
        _ => make_layers(source, setting, diagonal, options.hidden_backs),
    };
    layers.iter_mut().for_each(|layer| turn(&mut layer.triangles));

    let last_error = last_error(&layers, diagonal / if is_solid { SMALL_SOLID } else { SMALL }, area);
    Baked::of_layers(
        origin,
        layers,
        backface,
        Levels { details: vec![], tolerance: options.tolerance, last_error, ground_up },
    )
}

/// The mesh, turned by `turn`, with its flat faces merged if that removes enough of them.
fn merged_if_worthwhile(positions: Vec<[f32; 3]>, mut faces: Vec<[u32; 3]>, turn: impl Fn(&mut [[u32; 3]])) -> Surface {
    turn(&mut faces);
    let mut merged = Surface::new(positions, faces.clone());
    flat::merge_flat_faces(&mut merged);
    if merged.faces.len() as f64 <= MAX_MERGED_SHARE * faces.len() as f64 || merged.faces.len() == faces.len() {
        return merged;
    }
    Surface::new(merged.into_layer().positions, faces)
}

/// Plans a one-sided mesh.
fn make_layers(source: Surface, setting: Setting, diagonal: f64, hidden_backs: bool) -> Plan {
    let parts = Parts::new(&source);
    let ground_up = parts.ground_up(&source, setting.extent);
    // Terrain with holes sinks straight down too. Moving sideways, a slope could reach out under a hole.
    let any_up = || (0..6).map(up_direction).find(|&up| hidden_backs && all_face(&source, up));
    let up = ground_up.map(up_direction).or_else(any_up);
    let (shrinkable, kept) = parts.divide(&source, hidden_backs || ground_up.is_some());
    let (whole, is_solid) = (source.into_layer(), kept.is_empty() && !shrinkable.is_on_border.contains(&true));
    // Levels overlap, and their clusters cannot be shared with the parts that are kept. That pays only if most of the
    // triangles are in parts that have many to lose.
    let part_of = |face: &[u32; 3]| shrinkable.parts[face[0] as usize];
    let sizes = shrinkable.surface.faces.chunk_by(|a, b| part_of(a) == part_of(b)).map(<[_]>::len);
    if 2 * sizes.filter(|&size| size > FEW_TRIANGLES / 2).sum::<usize>() < whole.triangles.len() {
        return Plan::keeping(whole);
    }
    let edge = typical_edge(&shrinkable.surface);
    let mut layers = make_levels(Shrinker::new(shrinkable, Setting { up, ..setting }), edge, diagonal);
    let is_coarse_already = |first: &Layer| {
        !kept.is_empty() && whole.triangles.len() <= MANY_TRIANGLES && f64::from(first.error) > COARSE_ERROR * edge
    };
    if layers.get(1).is_none_or(is_coarse_already) {
        return Plan::keeping(whole);
    } else if !kept.is_empty() {
        layers.push(Layer { triangles: kept, ..whole });
    }
    Plan { layers, ground_up: ground_up.filter(|_| !hidden_backs), is_solid }
}

/// The levels of the parts that may shrink, finest first.
fn make_levels(mut shrinker: Shrinker, edge: f64, diagonal: f64) -> Vec<Layer> {
    let mut limit = edge * FIRST_LIMIT;
    let mut levels = vec![Layer::finest(shrinker.surface.positions.clone(), shrinker.surface.faces.clone())];
    // For each vertex of the last level, its number in the shrinker.
    let mut vertices: Vec<u32> = (0..shrinker.surface.positions.len() as u32).collect();
    for _ in 0..MAX_STEPS {
        let Some(finer) = levels.last_mut().filter(|_| limit < diagonal / 16.0) else { break };
        shrinker.shrink(limit);
        let (Surface { positions, faces, .. }, error) = (&shrinker.surface, limit as f32);
        if faces.len() as f64 <= MAX_LEVEL_SHARE * finer.triangles.len() as f64 && error.is_normal() {
            let (mut numbers, mut used) = (vec![u32::MAX; positions.len()], Vec::new());
            let mut renumber = |vertex: u32| {
                if numbers[vertex as usize] == u32::MAX {
                    numbers[vertex as usize] = used.len() as u32;
                    used.push(vertex);
                }
                numbers[vertex as usize]
            };
            let triangles = faces.iter().map(|face| face.map(&mut renumber)).collect();
            let positions = used.iter().map(|&vertex| positions[vertex as usize]).collect();
            finer.next_error = error;
            finer.successors = vertices.iter().map(|&vertex| numbers[shrinker.successor(vertex) as usize]).collect();
            vertices = used;
            levels.push(Layer { error, ..Layer::finest(positions, triangles) });
        }
        if shrinker.surface.faces.len() <= FEW_TRIANGLES / 8 {
            break;
        }
        limit *= 2.0;
    }
    levels
}

/// The median length of a sample of the edges.
fn typical_edge(surface: &Surface) -> f64 {
    let sample = surface.faces.iter().step_by(surface.faces.len() / 1024 + 1);
    let mut lengths: Vec<f64> = sample.map(|&[a, b, _]| surface.point(a).distance(surface.point(b))).collect();
    lengths.sort_unstable_by(f64::total_cmp);
    lengths[lengths.len() / 2]
}

/// The least error from `error` on at which the mesh is intricate.
fn last_error(layers: &[Layer], mut error: f64, area: f64) -> f32 {
    for _ in 0..MAX_STEPS {
        let drawn = layers.iter().filter(|layer| (layer.error..layer.next_error).contains(&(error as f32)));
        if area < INTRICATE * error * error * drawn.map(|layer| layer.triangles.len()).sum::<usize>() as f64 {
            return (error as f32).max(f32::MIN_POSITIVE);
        }
        error *= 1.25;
    }
    f32::INFINITY
}
