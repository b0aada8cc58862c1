//! Statistics and recording watch whole calls from outside the rasterizer, so when they are off they
//! cost one predictable branch a call.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::statistics::Counters;
use crate::geometry::{OrientedBox, View};
use crate::input::transform_point;
use crate::raster::Outcome;
use crate::recording::Recording;
use crate::{Draw, Error, Mesh, RectQuery, Visibility};

pub(super) const ORTHOGRAPHIC_VIEW: &str = "an orthographic view";
pub(super) const NEW_NEAR_PLANE: &str = "a change of near plane";

/// A box's twelve triangles, and one more for [`record_box`].
#[rustfmt::skip]
const BOX_TRIANGLES: [[u32; 3]; 13] = [
    [0, 4, 6], [0, 6, 2], [1, 3, 7], [1, 7, 5], [0, 1, 5], [0, 5, 4],
    [2, 6, 7], [2, 7, 3], [0, 2, 3], [0, 3, 1], [4, 5, 7], [4, 7, 6],
    [8, 9, 10],
];

pub(crate) struct Observers {
    pub(super) counters: Option<Counters>,
    pub(super) recording: Option<Mutex<Recording>>,
}

impl Observers {
    pub(crate) fn new(statistics: bool) -> Self {
        Self { counters: statistics.then(Counters::default), recording: None }
    }

    /// Whether anything is watching.
    #[inline]
    pub(crate) fn are_on(&self) -> bool {
        self.counters.is_some() || self.recording.is_some()
    }

    pub(crate) fn is_recording(&self) -> bool {
        self.recording.is_some()
    }

    pub(crate) fn refuse_if_recording(&self, operation: &'static str) -> Result<(), Error> {
        if self.recording.is_some() { Err(Error::NotRecordable(operation)) } else { Ok(()) }
    }

    pub(crate) fn cleared(&self) {
        if let Some(mut recording) = self.recording() {
            recording.push_clear();
        }
    }

    #[inline]
    pub(crate) fn rendered(&self, mesh: &Mesh<'_>, draw: &Draw, outcome: Outcome) {
        self.count_draws(1, mesh.triangle_count(), outcome);
        self.record_draw(mesh, draw, Some(outcome.visibility()));
    }

    #[inline]
    pub(crate) fn count_draws(&self, draws: usize, triangles: usize, outcome: Outcome) {
        if let Some(counters) = &self.counters {
            counters.add_draws(draws, triangles, outcome);
        }
    }

    #[inline]
    pub(crate) fn record_draw(&self, mesh: &Mesh<'_>, draw: &Draw, result: Option<Visibility>) {
        if let Some(mut recording) = self.recording() {
            recording.push_render(mesh, draw, result);
        }
    }

    #[inline]
    pub(crate) fn tested_rects(&self, queries: &[RectQuery], answers: &[Visibility]) {
        if let Some(counters) = &self.counters {
            counters.add_rect_queries(answers);
        }
        if let Some(mut recording) = self.recording() {
            for (query, &answer) in queries.iter().zip(answers) {
                recording.push_rect_query(query, answer);
            }
        }
    }

    #[inline]
    pub(crate) fn tested_mesh(&self, mesh: &Mesh<'_>, draw: &Draw, answer: Visibility) {
        if let Some(counters) = &self.counters {
            counters.add_mesh_query(mesh.triangle_count(), answer);
        }
        if let Some(mut recording) = self.recording() {
            recording.push_mesh_query(mesh, draw, answer);
        }
    }

    /// Boxes and spheres, as the boxes that were tested.
    #[inline]
    pub(crate) fn tested_shapes(&self, view: &View, boxes: impl Iterator<Item = OrientedBox>, answers: &[Visibility]) {
        if let Some(counters) = &self.counters {
            counters.add_shape_queries(answers);
        }
        if let Some(mut recording) = self.recording() {
            for (shape, &answer) in boxes.zip(answers) {
                record_box(&mut recording, view, &shape, answer);
            }
        }
    }

    #[inline]
    fn recording(&self) -> Option<MutexGuard<'_, Recording>> {
        Some(self.recording.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// The format has no boxes, so each is recorded as a query of its triangles. Those are hollow: where the near plane
/// cuts them open, playback would test the far faces alone. So a visible box that crosses it gets a cap on the near
/// plane.
fn record_box(recording: &mut Recording, view: &View, shape: &OrientedBox, answer: Visibility) {
    let (corners, draw) = (shape.local.corners(), view.draw(shape.transform));
    let (matrix, near) = (draw.model_to_clip.unwrap_or_default(), view.near().max(f32::EPSILON));
    let in_clip_space = corners.map(|corner| transform_point(&matrix, corner)).map(|[x, y, _, w]| [x, y, w]);
    if answer.is_visible() && in_clip_space.iter().any(|&[.., w]| w <= near) {
        let mut vertices = [[0.0; 3]; 11];
        vertices[..8].copy_from_slice(&in_clip_space);
        vertices[8..].copy_from_slice(&[[-near, -near, near], [3.0 * near, -near, near], [-near, 3.0 * near, near]]);
        let mesh = Mesh::from_checked((&vertices).into(), &BOX_TRIANGLES, [0, 10]);
        recording.push_mesh_query(&mesh, &Draw::clip_space(), answer);
    } else {
        recording.push_mesh_query(&Mesh::from_checked((&corners).into(), &BOX_TRIANGLES[..12], [0, 7]), &draw, answer);
    }
}
