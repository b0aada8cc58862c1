//! Statistics and recording watch whole calls from outside the rasterizer, so when they are off they
//! cost one predictable branch a call.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::statistics::Counters;
use crate::geometry::{OrientedBox, View};
use crate::raster::Outcome;
use crate::recording::Recording;
use crate::{Draw, Error, Mesh, RectQuery, Visibility};

pub(super) const ORTHOGRAPHIC_VIEW: &str = "an orthographic view";

#[rustfmt::skip]
const BOX_TRIANGLES: [[u32; 3]; 12] = [
    [0, 4, 6], [0, 6, 2], [1, 3, 7], [1, 7, 5], [0, 1, 5], [0, 5, 4],
    [2, 6, 7], [2, 7, 3], [0, 2, 3], [0, 3, 1], [4, 5, 7], [4, 7, 6],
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

    /// The format has no boxes, so each is recorded as a query of its twelve triangles.
    #[inline]
    pub(crate) fn tested_shapes(&self, view: &View, boxes: impl Iterator<Item = OrientedBox>, answers: &[Visibility]) {
        if let Some(counters) = &self.counters {
            counters.add_shape_queries(answers);
        }
        if let Some(mut recording) = self.recording() {
            for (shape, &answer) in boxes.zip(answers) {
                let corners = shape.local.corners();
                let mesh = Mesh::from_checked((&corners).into(), &BOX_TRIANGLES, [0, 7]);
                recording.push_mesh_query(&mesh, &view.draw(shape.transform), answer);
            }
        }
    }

    #[inline]
    fn recording(&self) -> Option<MutexGuard<'_, Recording>> {
        Some(self.recording.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
