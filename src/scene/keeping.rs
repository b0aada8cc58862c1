//! Feeds a scene's instances to anti-culling.

use super::{InstanceId, Pass, Scene};
use crate::Error;
use crate::anti_culling::{Instance, Keeper};

impl Scene {
    /// A query as anti-culling takes it; `None` for any other id. Its id is [`InstanceId::to_bits`], its hash
    /// follows its mesh, and its payload is `id`. Use it to add tags, or to mark it as skinned.
    ///
    #[doc = example!(
        "let id = scene.add(Instance::query(cube))?;",
        "anti_culling::Keeper::new().submit(scene.to_keep(id).unwrap().with_skinned(true))?;",
    )]
    #[must_use]
    pub fn to_keep(&self, id: InstanceId) -> Option<Instance<InstanceId>> {
        let instance = self.get(id)?;
        let hash = instance.mesh.map_or(u64::MAX, |mesh| mesh.index().into());
        Some(Instance::new(hash, instance.bounds?, instance.transform, id).with_id(id.to_bits()))
    }

    /// Offers every query to a keeper, as after loading a level. An instance that is only an occluder is
    /// skipped, so what a ray tracer needs must be a query too.
    ///
    /// # Errors
    ///
    /// [`Error::TooMany`] if they do not all fit into the keeper's frame. None is then offered.
    ///
    #[doc = example!(
        "scene.add(Instance::query(cube).with_transform(Transform::from_translation([0.0, 0.0, 9.0])))?;",
        "let mut keeper = anti_culling::Keeper::new();",
        "scene.prewarm(&mut keeper)?;",
        "keeper.end_frame(&view, None)?;",
        "assert_eq!(keeper.instances().kept_len(), 1);",
    )]
    pub fn prewarm(&self, keeper: &mut Keeper<InstanceId>) -> Result<(), Error> {
        keeper.instances().check_room(self.queries.iter().sum())?;
        self.iter().filter_map(|(id, _)| self.to_keep(id)).try_for_each(|instance| keeper.prewarm(instance))
    }
}

impl Pass {
    /// Submits what the last run found visible to a keeper. End its frame with that run's view and buffer.
    /// Only queries are ever visible, so an instance that is only an occluder is not submitted.
    ///
    /// # Errors
    ///
    /// [`Error::TooMany`] if they do not all fit into the keeper's frame. None is then submitted.
    ///
    #[doc = example!(
        "let id = scene.add(Instance::query(cube).with_transform(far))?;",
        "let mut keeper = anti_culling::Keeper::new();",
        "pass.run(&scene, &view, &mut buffer)?;",
        "pass.submit_visible(&scene, &mut keeper)?;",
        "keeper.end_frame(&view, Some(&buffer))?;",
        "assert!(keeper.instances().iter().map(|live| live.item.payload).eq([id]));",
    )]
    pub fn submit_visible(&self, scene: &Scene, keeper: &mut Keeper<InstanceId>) -> Result<(), Error> {
        keeper.instances().check_room(self.visible().len())?;
        self.visible().iter().filter_map(|&id| scene.to_keep(id)).try_for_each(|instance| keeper.submit(instance))
    }
}
