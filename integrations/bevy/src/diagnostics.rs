//! The counts that go into Bevy's diagnostics.

use bevy_app::App;
use bevy_diagnostic::{Diagnostic, DiagnosticPath, Diagnostics, RegisterDiagnostic};
use bevy_ecs::prelude::*;

use crate::bakery::Bakery;
use crate::{MaskedOcclusionPlugin as Paths, OcclusionCounts};

impl Paths {
    /// The diagnostic for [`OcclusionCounts::drawn`], summed over the cameras.
    pub const DRAWN: DiagnosticPath = DiagnosticPath::const_new("masked_occlusion/drawn");
    /// The diagnostic for [`OcclusionCounts::culled`], summed over the cameras.
    pub const CULLED: DiagnosticPath = DiagnosticPath::const_new("masked_occlusion/culled");
    /// The diagnostic for [`OcclusionCounts::occluders`], summed over the cameras.
    pub const OCCLUDERS: DiagnosticPath = DiagnosticPath::const_new("masked_occlusion/occluders");
    /// The diagnostic for [`OcclusionCounts::triangles`], summed over the cameras.
    pub const TRIANGLES: DiagnosticPath = DiagnosticPath::const_new("masked_occlusion/triangles");
    /// The diagnostic for the occluders that a camera has asked for, and that are not ready yet.
    pub const BAKING: DiagnosticPath = DiagnosticPath::const_new("masked_occlusion/baking");
}

pub(crate) fn register(app: &mut App) {
    for path in [Paths::DRAWN, Paths::CULLED, Paths::OCCLUDERS, Paths::TRIANGLES, Paths::BAKING] {
        app.register_diagnostic(Diagnostic::new(path));
    }
}

pub(crate) fn report(mut diagnostics: Diagnostics, cameras: Query<&OcclusionCounts>, bakery: Res<Bakery>) {
    let sum = |count: fn(&OcclusionCounts) -> usize| cameras.iter().map(count).sum::<usize>() as f64;
    diagnostics.add_measurement(&Paths::DRAWN, || sum(|counts| counts.drawn));
    diagnostics.add_measurement(&Paths::CULLED, || sum(|counts| counts.culled));
    diagnostics.add_measurement(&Paths::OCCLUDERS, || sum(|counts| counts.occluders));
    diagnostics.add_measurement(&Paths::TRIANGLES, || sum(|counts| counts.triangles));
    diagnostics.add_measurement(&Paths::BAKING, || bakery.unfinished_orders() as f64);
}
