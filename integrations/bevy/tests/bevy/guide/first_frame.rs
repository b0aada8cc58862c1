use bevy::prelude::*;
use masked_occlusion_bevy::{MaskedOcclusion, MaskedOcclusionPlugin, OcclusionCounts, OcclusionOverlay};

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, MaskedOcclusionPlugin))
        .add_systems(Startup, setup)
        .add_systems(Update, report)
        .run();
}

fn setup(mut commands: Commands, mut meshes: ResMut<Assets<Mesh>>, mut materials: ResMut<Assets<StandardMaterial>>) {
    commands.spawn((Camera3d::default(), MaskedOcclusion::automatic(), OcclusionOverlay::default()));
    commands.spawn(DirectionalLight::default());

    // A wall, and a row of crates behind it.
    let grey = MeshMaterial3d(materials.add(Color::srgb(0.5, 0.5, 0.5)));
    let wall = Mesh3d(meshes.add(Cuboid::new(8.0, 4.0, 0.5)));
    let cube = Mesh3d(meshes.add(Cuboid::default()));
    commands.spawn((wall, grey.clone(), Transform::from_xyz(0.0, 0.0, -10.0)));
    for x in -6..=6 {
        commands.spawn((cube.clone(), grey.clone(), Transform::from_xyz(2.0 * x as f32, 0.0, -20.0)));
    }
}

fn report(cameras: Query<&OcclusionCounts, Changed<OcclusionCounts>>) {
    for counts in &cameras {
        info!("{} meshes drawn, {} culled", counts.drawn, counts.culled);
    }
}
