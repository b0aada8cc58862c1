//! A scene that follows the list of meshes that Bevy gives a camera.
//!
//! Bevy sorts that list. So one walk along it, beside the list of the frame before, finds the meshes that have come and
//! gone. Of the rest, only those that have changed are looked up in the world.

use bevy_ecs::entity::Entity;
use bevy_math::Vec3;
use fixedbitset::FixedBitSet;
use masked_occlusion::scene::{Instance, InstanceId, Pass, Scene};

use crate::fade::Fade;
use crate::roles::Role;

/// A mesh on the camera's list.
struct Member {
    entity: Entity,
    instance: Option<InstanceId>,
    is_query: bool,
    /// Few meshes have one, and a small member makes the walk fast.
    fade: Option<Box<Fade>>,
}

#[derive(Default)]
pub(crate) struct Mirror {
    scene: Scene,
    /// In the order of the list.
    members: Vec<Member>,
    /// Empty between frames, and kept for its memory.
    spare: Vec<Member>,
    /// By instance index, from the last pass.
    visible: FixedBitSet,
}

impl Mirror {
    pub(crate) fn scene(&self) -> &Scene {
        &self.scene
    }

    /// Makes the scene hold the meshes on `list`, and no others. If the list is not sorted, that only takes longer.
    pub(crate) fn follow(
        &mut self,
        list: &[Entity],
        eye: Vec3,
        has_changed: impl Fn(Entity) -> bool,
        mut role_of: impl FnMut(Entity) -> Role,
    ) {
        std::mem::swap(&mut self.members, &mut self.spare);
        let mut before = self.spare.drain(..).peekable();
        for &entity in list {
            while let Some(gone) = before.next_if(|member| member.entity < entity) {
                replace(&mut self.scene, gone.instance, None);
            }
            let known = before.next_if(|member| member.entity == entity);
            let is_outdated = |member: &Member| member.fade.as_ref().is_some_and(|fade| fade.is_outdated(eye));
            self.members.push(match known {
                Some(member) if !has_changed(entity) && !is_outdated(&member) => member,
                _ => {
                    let Role { instance, fade } = role_of(entity);
                    let has_bounds = instance.as_ref().is_some_and(|instance| instance.bounds.is_some());
                    let instance = replace(&mut self.scene, known.and_then(|member| member.instance), instance);
                    Member { entity, instance, is_query: has_bounds && instance.is_some(), fade: fade.map(Box::new) }
                }
            });
        }
        before.for_each(|gone| _ = replace(&mut self.scene, gone.instance, None));
    }

    /// Takes what `pass` found hidden off the list that was last followed.
    pub(crate) fn remove_hidden(&mut self, pass: &Pass, list: &mut Vec<Entity>) {
        self.visible.clear();
        pass.visible_indices().iter().for_each(|&index| self.visible.grow_and_insert(index as usize));
        let is_drawn = |member: &&Member| {
            !member.is_query || member.instance.is_some_and(|id| self.visible.contains(id.index() as usize))
        };
        list.clear();
        list.extend(self.members.iter().filter(is_drawn).map(|member| member.entity));
    }
}

/// Puts `new` in the place of `old`. Returns `None` also if the scene refuses it, as it does a transform that holds a
/// NaN. Such a mesh is left to Bevy.
fn replace(scene: &mut Scene, old: Option<InstanceId>, new: Option<Instance>) -> Option<InstanceId> {
    if let Some(id) = old {
        if new.as_ref().is_some_and(|new| adjust(scene, id, new)) {
            return old;
        }
        scene.remove(id).expect("a member's instance is in the scene");
    }
    scene.add(new?).ok()
}

/// Moves and resizes an instance to match `new`, which is cheaper than adding it again. Returns whether that sufficed.
fn adjust(scene: &mut Scene, id: InstanceId, new: &Instance) -> bool {
    let Some(old) = scene.get(id).filter(|old| old.occluder == new.occluder) else { return false };
    let (is_in_place, has_same_bounds) = (old.transform == new.transform, old.bounds == new.bounds);
    (is_in_place || scene.set_transform(id, new.transform).is_ok())
        && (has_same_bounds || new.bounds.is_some_and(|bounds| scene.set_bounds(id, bounds).is_ok()))
}
