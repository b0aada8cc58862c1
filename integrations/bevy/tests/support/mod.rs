//! What the tests and the benchmark share.

pub mod city;
pub mod renderer;

use std::sync::Once;
use std::time::{Duration, Instant};

use bevy::app::{PluginGroupBuilder, TerminalCtrlCHandlerPlugin};
use bevy::diagnostic::{DiagnosticPath, DiagnosticsStore};
use bevy::log::{Level, LogPlugin};
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::render::settings::WgpuSettings;
use bevy::render::sync_world::SyncWorldPlugin;
use masked_occlusion_bevy::MaskedOcclusionPlugin;

/// Bevy's plugins, less those that a process can have only once. A frame is rendered by the time its update returns.
fn default_plugins() -> PluginGroupBuilder {
    static LOG: Once = Once::new();
    LOG.call_once(|| LogPlugin { level: Level::WARN, ..default() }.build(&mut App::empty()));
    DefaultPlugins
        .build()
        .disable::<LogPlugin>()
        .disable::<TerminalCtrlCHandlerPlugin>()
        .disable::<PipelinedRenderingPlugin>()
}

/// Bevy's plugins and ours, with a window that nothing opens.
pub fn app_without_renderer(window: UVec2) -> App {
    let render = RenderPlugin { render_creation: WgpuSettings { backends: None, ..default() }.into(), ..default() };
    let window = WindowPlugin { primary_window: Some(Window { resolution: window.into(), ..default() }), ..default() };
    let mut app = App::new();
    // Without a renderer Bevy leaves `SyncWorldPlugin` out, and then panics when a camera is despawned.
    app.add_plugins((default_plugins().set(render).set(window), SyncWorldPlugin, MaskedOcclusionPlugin));
    app
}

/// The latest value, if the plugin is there.
pub fn diagnostic(app: &App, path: &DiagnosticPath) -> Option<f64> {
    app.world().resource::<DiagnosticsStore>().get(path)?.value()
}

/// Runs at least one frame, and more until `is_done`.
pub fn update_until(app: &mut App, what: &str, mut is_done: impl FnMut(&App) -> bool) {
    // Only so that a fault ends in a message, and not in a hang.
    let limit = Instant::now() + Duration::from_secs(300);
    loop {
        app.update();
        assert_eq!(app.should_exit(), None, "Bevy has quit, and its log says why");
        if is_done(app) {
            return;
        }
        assert!(Instant::now() < limit, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// Runs frames until every occluder that a camera wants is in use.
pub fn finish_baking(app: &mut App) {
    update_until(app, "baking ends", |app| diagnostic(app, &MaskedOcclusionPlugin::BAKING).unwrap_or(0.0) == 0.0);
}
