//! Anti-culling: what comes out of a keeper.

use std::mem::MaybeUninit;

use bytemuck::CheckedBitPattern;
use masked_occlusion::Error;
use masked_occlusion::anti_culling::{Cause, Handle, Instance, Light, Live, LiveSet, Reason};
use masked_occlusion::scene::InstanceId;

use crate::arguments::{copy_out, given, variant};
use crate::keeper::{MocItem, MocKeeper};
use crate::status::{Failure, MocStatus, guard};

/// Names a live instance or light. It is never 0, and is refused for ever once that is dropped.
pub type MocHandle = u64;

/// One of a keeper's two live sets.
#[derive(Clone, Copy, CheckedBitPattern)]
#[repr(u32)]
#[expect(dead_code, reason = "only C makes these")]
pub enum MocSet {
    Instances = 0,
    Lights,
}

/// Evaluates `$body` with whichever set is named, since the two differ in type.
macro_rules! with_set {
    ($keeper:ident, $set:ident => $body:expr) => {
        match (&given($keeper, "keeper")?.0, variant(&$set, "set")?) {
            (keeper, MocSet::Instances) => {
                let $set = keeper.instances();
                $body
            }
            (keeper, MocSet::Lights) => {
                let $set = keeper.lights();
                $body
            }
        }
    };
}

macro_rules! items {
    ($($kind:ident),*) => {$(
        impl From<&$kind<InstanceId>> for MocItem {
            fn from(&$kind { id, hash, tags, payload, transform, .. }: &$kind<InstanceId>) -> Self {
                let (payload, transform) = (payload.to_bits(), transform.into());
                Self { id: id.unwrap_or(0), has_id: id.is_some(), hash, tags, payload, transform }
            }
        }
    )*};
}
items!(Instance, Light);

/// Why something is live.
#[repr(u32)]
pub enum MocReason {
    Submitted = 0,
    Outside,
    Occluded,
    /// It has a tag of `always_keep`.
    Tagged,
    /// It would have been seen, but its grace period has not run out.
    Grace,
}

/// Why something was dropped.
#[repr(u32)]
pub enum MocCause {
    /// It would have been seen, and was not submitted.
    Seen = 0,
    /// Keeping is off, or it has a tag of `never_keep`, or it is a directional light.
    Excluded,
    Skinned,
    Moving,
    Expired,
    OverBudget,
    Removed,
    Reset,
}

#[repr(C)]
pub struct MocLive {
    pub handle: MocHandle,
    /// As last submitted or offered, which was `age` frames ago.
    pub item: MocItem,
    pub age: u64,
    pub reason: MocReason,
}

impl<'a, T> From<Live<'a, T>> for MocLive
where
    &'a T: Into<MocItem>,
{
    fn from(live: Live<'a, T>) -> Self {
        let reason = match live.reason {
            Reason::Submitted => MocReason::Submitted,
            Reason::Outside => MocReason::Outside,
            Reason::Occluded => MocReason::Occluded,
            Reason::Tagged => MocReason::Tagged,
            Reason::Grace => MocReason::Grace,
            other => unreachable!("{other:?} has no name in C"),
        };
        Self { handle: live.handle.to_bits(), item: live.item.into(), age: live.age, reason }
    }
}

#[repr(C)]
pub struct MocDropped {
    pub handle: MocHandle,
    pub item: MocItem,
    pub cause: MocCause,
}

impl MocDropped {
    fn new(handle: Handle, item: MocItem, cause: Cause) -> Self {
        let cause = match cause {
            Cause::Seen => MocCause::Seen,
            Cause::Excluded => MocCause::Excluded,
            Cause::Skinned => MocCause::Skinned,
            Cause::Moving => MocCause::Moving,
            Cause::Expired => MocCause::Expired,
            Cause::OverBudget => MocCause::OverBudget,
            Cause::Removed => MocCause::Removed,
            Cause::Reset => MocCause::Reset,
            other => unreachable!("{other:?} has no name in C"),
        };
        Self { handle: handle.to_bits(), item, cause }
    }
}

/// A live set, and how the last frame changed it. The arrays are valid until the keeper is next changed.
#[repr(C)]
pub struct MocChanges {
    pub live_count: usize,
    /// Those of the live that were not submitted.
    pub kept_count: usize,
    /// More than any `moc_handle_index` so far.
    pub index_bound: u32,
    pub added: *const MocHandle,
    pub added_count: usize,
    /// Those that changed in anything but their payload.
    pub moved: *const MocHandle,
    pub moved_count: usize,
    pub dropped_count: usize,
}

impl MocChanges {
    fn of<T>(set: &LiveSet<T>) -> Self {
        Self {
            live_count: set.len(),
            kept_count: set.kept_len(),
            index_bound: set.index_bound(),
            added: set.added().as_ptr().cast(),
            added_count: set.added().len(),
            moved: set.moved().as_ptr().cast(),
            moved_count: set.moved().len(),
            dropped_count: set.dropped().len(),
        }
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn moc_keeper_changes(
    keeper: Option<&MocKeeper>,
    set: MaybeUninit<MocSet>,
    changes: Option<&mut MaybeUninit<MocChanges>>,
) -> MocStatus {
    guard(|| {
        given(changes, "changes")?.write(with_set!(keeper, set => MocChanges::of(set)));
        Ok(())
    })
}

/// Looks up a live instance or light by its handle.
#[unsafe(no_mangle)]
pub extern "C" fn moc_keeper_get(
    keeper: Option<&MocKeeper>,
    set: MaybeUninit<MocSet>,
    handle: MocHandle,
    live: Option<&mut MaybeUninit<MocLive>>,
) -> MocStatus {
    guard(|| {
        let found = with_set!(keeper, set => set.get(Handle::from_bits(handle)).map(MocLive::from));
        given(live, "live")?.write(found.ok_or(Error::UnknownHandle)?);
        Ok(())
    })
}

/// Looks one up by the host's id.
#[unsafe(no_mangle)]
pub extern "C" fn moc_keeper_find(
    keeper: Option<&MocKeeper>,
    set: MaybeUninit<MocSet>,
    id: u64,
    live: Option<&mut MaybeUninit<MocLive>>,
) -> MocStatus {
    guard(|| {
        let found = with_set!(keeper, set => set.find(id).map(MocLive::from));
        let unknown = || Failure::new(MocStatus::UnknownId, format_args!("nothing live has the id {id}"));
        given(live, "live")?.write(found.ok_or_else(unknown)?);
        Ok(())
    })
}

/// Writes all that is live. `capacity` must be at least `live_count`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_keeper_list_live(
    keeper: Option<&MocKeeper>,
    set: MaybeUninit<MocSet>,
    live: *mut MocLive,
    capacity: usize,
) -> MocStatus {
    // SAFETY: the pointer rule.
    guard(|| unsafe {
        with_set!(keeper, set => copy_out(set.iter().map(MocLive::from), set.len(), live, capacity, "live"))
    })
}

/// Writes what the last frame dropped. `capacity` must be at least `dropped_count`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_keeper_list_dropped(
    keeper: Option<&MocKeeper>,
    set: MaybeUninit<MocSet>,
    dropped: *mut MocDropped,
    capacity: usize,
) -> MocStatus {
    // SAFETY: the pointer rule.
    guard(|| unsafe {
        with_set!(keeper, set => {
            let all = set.dropped().iter().map(|gone| MocDropped::new(gone.handle, (&gone.item).into(), gone.cause));
            copy_out(all, set.dropped().len(), dropped, capacity, "dropped")
        })
    })
}

/// A small number for arrays of your own, which a later frame may reuse.
#[unsafe(no_mangle)]
pub extern "C" fn moc_handle_index(handle: MocHandle) -> u32 {
    Handle::from_bits(handle).index()
}
