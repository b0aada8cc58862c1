//! The rules for whether a mesh may be culled, and whether it may hide others.

use bevy_asset::Assets;
use bevy_camera::primitives::Aabb;
use bevy_camera::visibility::{DynamicSkinnedMeshBounds, NoFrustumCulling, VisibilityRange};
use bevy_ecs::prelude::*;
use bevy_ecs::query::QueryData;
use bevy_ecs::system::SystemParam;
use bevy_log::warn_once;
use bevy_math::Vec3;
use bevy_mesh::morph::MeshMorphWeights;
use bevy_mesh::skinning::SkinnedMesh;
use bevy_mesh::{Mesh, Mesh3d};
use bevy_pbr::decal::ForwardDecal;
use bevy_render::render_resource::Face;
use bevy_transform::components::GlobalTransform;
use masked_occlusion::Backface;
use masked_occlusion::geometry::{self, Transform};
use masked_occlusion::scene::Instance;

use crate::bakery::{Bakery, Order};
use crate::fade::Fade;
use crate::materials::Materials;
use crate::{NeverOccluded, NotOccluder, Occluder};

/// Marks count from at most this many levels up. Bevy does not refuse a cycle of parents, so the walk needs an end.
const MAX_DEPTH: usize = 1024;

/// What the rules depend on in a camera, besides where it is.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct CameraRules {
    pub(crate) is_automatic: bool,
    pub(crate) invert_culling: bool,
    pub(crate) is_mirrored: bool,
}

/// What a mesh is to one camera.
#[derive(Default)]
pub(crate) struct Role {
    /// `None` if it is neither culled nor an occluder.
    pub(crate) instance: Option<Instance>,
    /// Set if it occludes only from some distances.
    pub(crate) fade: Option<Fade>,
}

/// A change to any of these must reach [`Changes`](crate::changes::Changes).
#[derive(QueryData)]
struct Facts {
    mesh: &'static Mesh3d,
    transform: &'static GlobalTransform,
    aabb: Option<&'static Aabb>,
    range: Option<&'static VisibilityRange>,
    leaves_bounds: Has<NoFrustumCulling>,
    is_skinned: Has<SkinnedMesh>,
    has_dynamic_bounds: Has<DynamicSkinnedMeshBounds>,
    is_morphed: Has<MeshMorphWeights>,
    is_decal: Has<ForwardDecal>,
}

#[derive(QueryData)]
struct Marks {
    parent: Option<&'static ChildOf>,
    is_occluder: Has<Occluder>,
    is_not_occluder: Has<NotOccluder>,
    is_never_occluded: Has<NeverOccluded>,
}

/// The marks of an entity and its ancestors, together.
#[derive(Default)]
struct InheritedMarks {
    /// `None` leaves it to the camera.
    is_occluder: Option<bool>,
    is_never_occluded: bool,
}

#[derive(SystemParam)]
pub(crate) struct Roles<'w, 's> {
    facts: Query<'w, 's, Facts>,
    marks: Query<'w, 's, Marks>,
    meshes: Res<'w, Assets<Mesh>>,
    materials: Res<'w, Materials>,
    bakery: Res<'w, Bakery>,
}

impl Roles<'_, '_> {
    /// An occluder that is needed and has never been asked for is added to `new_orders`.
    pub(crate) fn of(&self, entity: Entity, rules: CameraRules, eye: Vec3, new_orders: &mut Vec<Order>) -> Role {
        let Ok(facts) = self.facts.get(entity) else { return Role::default() };
        let (marks, surface) = (self.inherited_marks(entity), self.materials.surface_of(entity));
        let transform = transform_of(facts.transform);
        if marks.is_occluder == Some(true) && surface.is_none() && !self.materials.is_registered(entity) {
            warn_once!("{entity} is an Occluder, but hides nothing: its material has no OccluderMaterialPlugin");
        }

        let is_wanted = marks.is_occluder.unwrap_or(rules.is_automatic) && !facts.is_skinned && !facts.is_morphed;
        let opaque = surface.filter(|surface| surface.occludes && is_wanted);
        let fade = opaque.and(facts.range).and_then(|range| Fade::new(range, facts.transform, eye));
        let occluder =
            opaque.filter(|_| fade.as_ref().is_none_or(|fade| fade.is_solid_from(eye))).and_then(|surface| {
                let cull_mode = surface.cull_modes[usize::from(rules.invert_culling)];
                let backface = backface(cull_mode, rules.is_mirrored != transform.is_mirrored());
                self.bakery.get((facts.mesh.id(), backface), new_orders)
            });

        // An unknown shader may draw through walls, or far outside the mesh's bounds.
        let shows_through = facts.is_decal
            || !self.materials.is_registered(entity)
            || surface.is_some_and(|surface| surface.shows_through);
        let may_be_culled = !marks.is_never_occluded && !shows_through && self.stays_in_bounds(&facts);
        let instance = match (facts.aabb.filter(|_| may_be_culled).map(bounds_of), occluder) {
            // Bounds that the game has set may be smaller than the mesh, which would then hide itself.
            (Some(bounds), Some(occluder)) => {
                Some(Instance::query(bounds.union(&occluder.bounds())).with_occluder(occluder))
            }
            (bounds, occluder) => bounds.map(Instance::query).or(occluder.map(Instance::occluder)),
        };
        Role { instance: instance.map(|instance| instance.with_transform(transform)), fade }
    }

    fn inherited_marks(&self, entity: Entity) -> InheritedMarks {
        let parent = |marks: &MarksItem| self.marks.get(marks.parent?.parent()).ok();
        let mut inherited = InheritedMarks::default();
        for marks in std::iter::successors(self.marks.get(entity).ok(), parent).take(MAX_DEPTH) {
            let own = (marks.is_occluder || marks.is_not_occluder).then_some(!marks.is_not_occluder);
            inherited.is_occluder = inherited.is_occluder.or(own);
            inherited.is_never_occluded |= marks.is_never_occluded;
        }
        inherited
    }

    /// Bevy's bounds of a deformed mesh are those of its rest pose, unless it updates them for the joints.
    fn stays_in_bounds(&self, facts: &FactsItem) -> bool {
        let has_joint_bounds = || self.meshes.get(facts.mesh).is_some_and(|mesh| mesh.skinned_mesh_bounds().is_some());
        let follows_joints = !facts.is_skinned || (facts.has_dynamic_bounds && has_joint_bounds());
        follows_joints && !facts.is_morphed && !facts.leaves_bounds
    }
}

/// The side that is not drawn, in model space. Bevy culls by the winding on screen, and does not allow for mirroring.
/// So a mirrored mesh is drawn inside out.
fn backface(cull_mode: Option<Face>, is_mirrored: bool) -> Backface {
    match cull_mode {
        None => Backface::None,
        Some(face) if (face == Face::Back) != is_mirrored => Backface::Clockwise,
        Some(_) => Backface::CounterClockwise,
    }
}

fn transform_of(transform: &GlobalTransform) -> Transform {
    let affine = transform.affine();
    Transform { linear: affine.matrix3.to_cols_array_2d(), translation: affine.translation.as_dvec3().to_array() }
}

fn bounds_of(aabb: &Aabb) -> geometry::Aabb {
    // Bevy stores a centre and half extents, and has rounded both. This much more holds the vertices again.
    let half_extents = aabb.half_extents.abs();
    let reach = half_extents + (aabb.center.abs() + half_extents) * (2.0 * f32::EPSILON);
    geometry::Aabb::new((aabb.center - reach).to_array(), (aabb.center + reach).to_array())
}
