//! An app with no renderer, in which a wall stands between the camera and a prop.
//!
//! The camera is at the origin and looks down -z. The wall is one quad, 4 units square and 10 away, that faces it. The
//! prop is a unit cube, 20 away.

use std::any::TypeId;

use bevy::camera::visibility::VisibleEntities;
use bevy::ecs::component::Mutable;
use bevy::prelude::*;
use masked_occlusion_bevy::{MaskedOcclusion, OcclusionCounts};

use crate::support::{self, finish_baking};

pub const WINDOW: UVec2 = UVec2::new(128, 64);
pub const WALL: Transform = Transform::from_xyz(0.0, 0.0, -10.0);
pub const PROP: Transform = Transform::from_xyz(0.0, 0.0, -20.0);

pub fn app_without_renderer() -> App {
    support::app_without_renderer(WINDOW)
}

pub fn wall_mesh() -> Mesh {
    Rectangle::new(4.0, 4.0).into()
}

/// Spawns a mesh with an opaque material of its own.
pub fn spawn_mesh(world: &mut World, mesh: impl Into<Mesh>, transform: Transform) -> Entity {
    let (mesh, material) = (world.add_asset(mesh), world.add_asset::<StandardMaterial>(Color::WHITE));
    world.spawn((Mesh3d(mesh), MeshMaterial3d(material), transform)).id()
}

pub struct Stage {
    pub app: App,
    pub camera: Entity,
    pub wall: Entity,
    pub prop: Entity,
}

impl Stage {
    /// The prop is already culled.
    pub fn new() -> Self {
        let mut stage = Self::unstarted(app_without_renderer());
        assert!(stage.hides_once_baked());
        stage
    }

    /// No frame has run yet.
    pub fn unstarted(mut app: App) -> Self {
        app.finish();
        app.cleanup();
        let world = app.world_mut();
        let camera = world.spawn((Camera3d::default(), Msaa::Off, MaskedOcclusion::automatic())).id();
        let (wall, prop) = (spawn_mesh(world, wall_mesh(), WALL), spawn_mesh(world, Cuboid::default(), PROP));
        Self { app, camera, wall, prop }
    }

    pub fn world(&mut self) -> &mut World {
        self.app.world_mut()
    }

    pub fn insert(&mut self, entity: Entity, bundle: impl Bundle) {
        self.world().entity_mut(entity).insert(bundle);
    }

    pub fn remove<B: Bundle>(&mut self, entity: Entity) {
        self.world().entity_mut(entity).remove::<B>();
    }

    pub fn get_mut<C: Component<Mutability = Mutable>>(&mut self, entity: Entity) -> Mut<'_, C> {
        self.world().get_mut(entity).unwrap()
    }

    /// Replaces the asset, as reloading its file does.
    pub fn reload_mesh(&mut self, entity: Entity, mesh: impl Into<Mesh>) {
        let id = self.world().get::<Mesh3d>(entity).unwrap().id();
        self.world().resource_mut::<Assets<Mesh>>().insert(id, mesh.into()).unwrap();
    }

    /// Replaces the asset, and leaves the entity as it is.
    pub fn reload_material(&mut self, entity: Entity, material: StandardMaterial) {
        let id = self.world().get::<MeshMaterial3d<StandardMaterial>>(entity).unwrap().id();
        self.world().resource_mut::<Assets<StandardMaterial>>().insert(id, material).unwrap();
    }

    pub fn draws(&self, camera: Entity, mesh: Entity) -> bool {
        self.app.world().get::<VisibleEntities>(camera).unwrap().get(TypeId::of::<Mesh3d>()).contains(&mesh)
    }

    pub fn counts(&self) -> OcclusionCounts {
        *self.app.world().get(self.camera).unwrap()
    }

    /// Runs one frame, and says whether the prop was culled in it.
    pub fn hides_at_once(&mut self) -> bool {
        self.app.update();
        self.was_hidden()
    }

    pub fn hides_once_baked(&mut self) -> bool {
        finish_baking(&mut self.app);
        self.was_hidden()
    }

    /// Whether the prop is drawn in the very next frame, and still is when nothing is left to bake.
    pub fn shows(&mut self) -> bool {
        !self.hides_at_once() && !self.hides_once_baked()
    }

    fn was_hidden(&self) -> bool {
        assert!(self.app.world().get::<ViewVisibility>(self.prop).unwrap().get(), "Bevy itself has culled the prop");
        !self.draws(self.camera, self.prop)
    }
}
