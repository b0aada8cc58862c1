//! Reads Wavefront OBJ. Each group of each object is a node.

mod libraries;
mod materials;
mod polygon;
mod statements;

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Result, ensure};
use encoding_rs::Encoding;
use masked_occlusion::geometry::{Aabb, Transform};
use masked_occlusion::glam::DVec3;
use tobj::LoadOptions;

use super::{Model, Node, SeeThrough, Shape, node_name, text};
use materials::Materials;
use statements::{Plain, Run, without_comment};

/// A node far from the world's origin gets a local origin: its centre, rounded to a multiple of this. That keeps large
/// coordinates, such as a map's, precise in `f32`.
const ORIGIN_STEP: f64 = 1024.0;

pub fn read(
    bytes: &[u8],
    directory: &Path,
    encoding: Option<&'static Encoding>,
    see_through: SeeThrough,
) -> Result<Model> {
    let mut model = Model::default();
    let source = text::decode(bytes, encoding, &mut model.warnings)?;
    let plain = Plain::new(&source)?;
    ensure!(!plain.runs.is_empty(), "it has no faces, lines or points, or is cut off before them");
    let left_out = |line| format!("free-form curves and surfaces, as on line {line}, are left out");
    model.warnings.extend(plain.free_form_line.map(left_out));
    model.companions = libraries::find(&plain.libraries, directory, &mut model.warnings);
    let materials = Materials::read(&model.companions, encoding, &mut model.warnings);

    let options = LoadOptions { triangulate: false, ignore_points: false, ..LoadOptions::default() };
    let (pieces, _) = tobj::load_obj_buf(&mut plain.statements(), &options, |_| Ok(Default::default()))?;
    // A group can be reopened later in the file, so collect its pieces first.
    let (mut groups, mut places) = (Vec::<Vec<_>>::new(), HashMap::new());
    for piece in pieces.into_iter().filter(|piece| !piece.mesh.indices.is_empty()) {
        let run = plain.runs[piece.name.parse::<usize>()?];
        let place = *places.entry((run.object_line, run.groups)).or_insert(groups.len());
        groups.resize_with(places.len(), Vec::new);
        groups[place].push((run, piece.mesh));
    }

    let crossed: usize = groups.into_iter().map(|pieces| add_node(&mut model, &pieces, &materials, see_through)).sum();
    if crossed > 0 {
        model.warnings.push(format!("polygons that cross themselves hide nothing, and it has {crossed}"));
    }
    Ok(model)
}

/// Returns the number of opaque polygons that cross themselves.
fn add_node(
    model: &mut Model,
    pieces: &[(Run<'_>, tobj::Mesh)],
    materials: &Materials,
    see_through: SeeThrough,
) -> usize {
    let points = pieces.iter().flat_map(|(_, mesh)| mesh.positions.as_chunks().0).map(|&point| DVec3::from(point));
    let [low, high] = points.fold([DVec3::MAX, DVec3::MIN], |[low, high], point| [low.min(point), high.max(point)]);
    // Shift only the axes on which the node is further away than it is long. On the others, shifting would cost
    // precision at the end nearest the origin.
    let is_remote = (low.abs().min(high.abs())).cmpgt(high - low);
    let origin = DVec3::select(is_remote, (low.midpoint(high) / ORIGIN_STEP).round() * ORIGIN_STEP, DVec3::ZERO);
    let local = |point: DVec3| (point - origin).as_vec3().to_array();

    let (mut shape, mut crossed) = (Shape::default(), 0);
    for (run, mesh) in pieces {
        let is_opaque = !materials.is_see_through(run.material);
        if !is_opaque && see_through == SeeThrough::Skip {
            shape.draws_more = true;
            continue;
        }
        let kind = if is_opaque { &mut shape.opaque } else { &mut shape.see_through };
        let mut corners = mesh.indices.iter().map(|&index| DVec3::from_slice(&mesh.positions[3 * index as usize..]));
        // `tobj` lists no sizes if all are 3.
        for size in mesh.face_arities.iter().copied().chain(std::iter::repeat(3)) {
            let outline: Vec<_> = corners.by_ref().take(size as usize).collect();
            if outline.is_empty() {
                break;
            }
            let triangles = polygon::triangulate(&outline);
            shape.draws_more |= outline.len() < 3 || triangles.is_none();
            crossed += usize::from(is_opaque && triangles.is_none());
            kind.one_sided.extend(triangles.iter().flatten().map(|places| places.map(|i| local(outline[i]))));
        }
    }

    let Run { object, groups, .. } = pieces[0].0;
    let name = if groups.is_empty() { object } else { groups };
    // Names often hold a `#`, so what follows one may or may not be a comment.
    let aliases = [object, without_comment(object), without_comment(groups)].into_iter();
    let aliases = aliases.chain(without_comment(groups).split_whitespace());
    model.nodes.push(Node {
        name: node_name(name, model.nodes.len()),
        aliases: aliases.filter(|&alias| !alias.is_empty() && alias != name).map(str::to_owned).collect(),
        shape: Some(model.shapes.len()),
        bounds: Aabb::new(local(low), local(high)),
        placements: vec![Transform::from_translation(origin)],
    });
    model.shapes.push(shape);
    crossed
}
