//! The visibility pass over a scene.

use std::mem::MaybeUninit;

use masked_occlusion::scene::{DrawArguments, InstanceId, Pass, PassOptions};

use crate::arguments::{copy_out, create, given};
use crate::buffer::{MocBuffer, exclusive};
use crate::geometry::{MocTransform, or_identity};
use crate::queries::MocVisibility;
use crate::scene::{MocInstanceId, MocMeshId, MocOccluder, MocScene};
use crate::status::{Failure, MocStatus, destroy, guard};
use crate::view::{MocView, camera};
use crate::view_list::{MocViewBuffer, checked_list};

/// Culls a scene from one view, and holds the results. Keep one for each view.
pub struct MocPass(pub(crate) Pass);

/// All zeros are the defaults. The first two cull less, and never wrongly.
#[repr(C)]
pub struct MocPassOptions {
    /// The most occluder triangles to draw, nearest first; 0 for no limit.
    pub triangle_budget: u64,
    /// Leaves out occluders that are fewer pixels than this both wide and high.
    pub min_occluder_size: u32,
    /// Above 1, splits the work into this many parts. They run on threads that the library starts once, one
    /// for each core, and keeps until the process ends.
    pub threads: u32,
}

fn pass_options(given: Option<&MocPassOptions>) -> PassOptions {
    let Some(given) = given else { return PassOptions::new() };
    let mut options =
        PassOptions::new().with_min_occluder_size(given.min_occluder_size).with_threads(given.threads as usize);
    options.triangle_budget = Some(given.triangle_budget).filter(|&budget| budget > 0);
    options
}

/// `options` may be null.
#[unsafe(no_mangle)]
pub extern "C" fn moc_pass_create(
    options: Option<&MocPassOptions>,
    pass: Option<&mut MaybeUninit<*mut MocPass>>,
) -> MocStatus {
    guard(|| create(pass, "pass", || Ok(MocPass(Pass::with_options(pass_options(options))))))
}

#[unsafe(no_mangle)]
pub extern "C" fn moc_pass_destroy(pass: Option<Box<MocPass>>) {
    destroy(pass);
}

/// Changes the settings for later runs. `options` may be null.
#[unsafe(no_mangle)]
pub extern "C" fn moc_pass_set_options(pass: Option<&mut MocPass>, options: Option<&MocPassOptions>) -> MocStatus {
    guard(|| {
        let MocPass(pass) = given(pass, "pass")?;
        pass.set_options(pass_options(options).with_answers_only(pass.options().answers_only));
        Ok(())
    })
}

/// Says whether the buffer need only be good for this pass's own answers; at first it is not so. The pass may then
/// leave out occluders that have no query behind them. Later queries of that buffer are still safe, but may cull less.
/// `moc_pass_set_options` does not change this.
#[unsafe(no_mangle)]
pub extern "C" fn moc_pass_set_answers_only(pass: Option<&mut MocPass>, answers_only: bool) -> MocStatus {
    guard(|| given(pass, "pass").map(|MocPass(pass)| pass.set_options(pass.options().with_answers_only(answers_only))))
}

/// Clears the buffer, draws the scene's occluders nearest first, and tests its boxes.
#[unsafe(no_mangle)]
pub extern "C" fn moc_pass_run(
    pass: Option<&mut MocPass>,
    scene: Option<&MocScene>,
    view: Option<&MocView>,
    buffer: Option<&mut MocBuffer>,
) -> MocStatus {
    guard(|| Ok(given(pass, "pass")?.0.run(&given(scene, "scene")?.0, camera(view)?, exclusive(buffer)?)?))
}

/// The same over what has been drawn since `moc_buffer_set_view`, such as terrain.
#[unsafe(no_mangle)]
pub extern "C" fn moc_pass_run_without_clearing(
    pass: Option<&mut MocPass>,
    scene: Option<&MocScene>,
    view: Option<&MocView>,
    buffer: Option<&mut MocBuffer>,
) -> MocStatus {
    guard(|| {
        Ok(given(pass, "pass")?.0.run_without_clearing(&given(scene, "scene")?.0, camera(view)?, exclusive(buffer)?)?)
    })
}

/// `moc_pass_run` for several views, such as two eyes, each with a buffer of its own. The visible instances are those
/// that any of them sees.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_pass_run_views(
    pass: Option<&mut MocPass>,
    scene: Option<&MocScene>,
    views: *const MocViewBuffer,
    count: usize,
) -> MocStatus {
    guard(|| {
        let (pass, scene) = (given(pass, "pass")?, given(scene, "scene")?);
        // SAFETY: the pointer rule. The list has no buffer twice, so each is borrowed once.
        let views = unsafe { checked_list(views, count, |buffer| exclusive(buffer.as_mut())) }?;
        Ok(pass.0.run_views(&scene.0, views)?)
    })
}

/// Draws one baked occluder, without a scene.
#[unsafe(no_mangle)]
pub extern "C" fn moc_pass_render_occluder(
    pass: Option<&mut MocPass>,
    occluder: Option<&MocOccluder>,
    transform: Option<&MocTransform>,
    view: Option<&MocView>,
    buffer: Option<&mut MocBuffer>,
) -> MocStatus {
    guard(|| {
        let (pass, occluder) = (given(pass, "pass")?, given(occluder, "occluder")?);
        Ok(pass.0.render_occluder(&occluder.0, or_identity(transform), camera(view)?, exclusive(buffer)?)?)
    })
}

/// What the last run found for one instance. It must have had bounds then, and still be in the scene.
#[unsafe(no_mangle)]
pub extern "C" fn moc_pass_answer(
    pass: Option<&MocPass>,
    scene: Option<&MocScene>,
    id: MocInstanceId,
    answer: Option<&mut MaybeUninit<MocVisibility>>,
) -> MocStatus {
    guard(|| {
        let answer = given(answer, "answer")?.write(MocVisibility::Visible);
        let found = given(pass, "pass")?.0.answer(&given(scene, "scene")?.0, InstanceId::from_bits(id));
        *answer = found.ok_or_else(untested)?.into();
        Ok(())
    })
}

/// The same as a bit for each view that may see the instance. Bit 0 is the first view's.
#[unsafe(no_mangle)]
pub extern "C" fn moc_pass_views_seeing(
    pass: Option<&MocPass>,
    scene: Option<&MocScene>,
    id: MocInstanceId,
    views: Option<&mut MaybeUninit<u32>>,
) -> MocStatus {
    guard(|| {
        let views = given(views, "views")?.write(u32::MAX);
        let found = given(pass, "pass")?.0.views_seeing(&given(scene, "scene")?.0, InstanceId::from_bits(id));
        *views = found.ok_or_else(untested)?;
        Ok(())
    })
}

fn untested() -> Failure {
    Failure::new(MocStatus::UnknownId, "the last run did not test the instance, or it has been removed")
}

/// Points `views` at those bits for each of the results' `visible` instances. The array is the pass's own, and is valid
/// until it is next changed. The last run must have been `moc_pass_run_views`.
#[unsafe(no_mangle)]
pub extern "C" fn moc_pass_visible_views(
    pass: Option<&MocPass>,
    views: Option<&mut MaybeUninit<*const u32>>,
) -> MocStatus {
    guard(|| {
        let (views, pass) = (given(views, "views")?.write(std::ptr::null()), &given(pass, "pass")?.0);
        if pass.visible_views().len() != pass.visible().len() {
            return Err(Failure::new(MocStatus::InvalidState, "the last run was not moc_pass_run_views"));
        }
        *views = pass.visible_views().as_ptr();
        Ok(())
    })
}

/// One indexed indirect draw, as Vulkan, Direct3D 12, Metal, OpenGL and WebGPU read it.
#[repr(C)]
pub struct MocDrawArguments {
    pub index_count: u32,
    pub instance_count: u32,
    pub first_index: u32,
    pub base_vertex: i32,
    /// Where its instances begin in `visible_indices`.
    pub first_instance: u32,
}

const _: () = assert!(size_of::<MocDrawArguments>() == size_of::<DrawArguments>());

/// The arrays are the pass's own, and are valid until it is next changed.
#[repr(C)]
pub struct MocPassResults {
    /// Grouped by mesh. Those without one come last.
    pub visible: *const MocInstanceId,
    /// The `moc_instance_index` of each.
    pub visible_indices: *const u32,
    pub visible_count: usize,
    /// One for each mesh that has visible instances.
    pub draws: *const MocDrawArguments,
    pub draw_count: usize,
    /// Instances with bounds that were outside the frustum, and that were behind occluders.
    pub outside_count: u64,
    pub occluded_count: u64,
    /// Occluder instances that were drawn, and the triangles of theirs that it took.
    pub occluders_used: u64,
    pub triangles_drawn: u64,
    /// Whether the triangle budget ended the drawing.
    pub is_over_budget: bool,
}

#[unsafe(no_mangle)]
pub extern "C" fn moc_pass_results(
    pass: Option<&MocPass>,
    results: Option<&mut MaybeUninit<MocPassResults>>,
) -> MocStatus {
    guard(|| {
        let pass = &given(pass, "pass")?.0;
        let statistics = pass.statistics();
        given(results, "results")?.write(MocPassResults {
            visible: pass.visible().as_ptr().cast(),
            visible_indices: pass.visible_indices().as_ptr(),
            visible_count: pass.visible().len(),
            draws: pass.draws().as_ptr().cast(),
            draw_count: pass.draws().len(),
            outside_count: statistics.outside,
            occluded_count: statistics.occluded,
            occluders_used: statistics.occluders_used,
            triangles_drawn: statistics.triangles_drawn,
            is_over_budget: statistics.is_over_budget,
        });
        Ok(())
    })
}

/// Writes the mesh of each draw. `capacity` must be at least `draw_count`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_pass_draw_meshes(
    pass: Option<&MocPass>,
    meshes: *mut MocMeshId,
    capacity: usize,
) -> MocStatus {
    guard(|| {
        let ranges = given(pass, "pass")?.0.mesh_ranges();
        let count = ranges.len();
        // SAFETY: the pointer rule.
        unsafe { copy_out(ranges.map(|(mesh, _)| mesh.index() + 1), count, meshes, capacity, "meshes") }
    })
}
