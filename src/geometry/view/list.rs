//! The views of a call that takes several.

use super::View;
use crate::Error;

impl View {
    /// The most views that one call takes.
    pub const MAX_IN_A_CALL: usize = 32;
}

/// Collects the views of one call without allocating, so that all can be checked before any is used.
pub(crate) fn checked_views<T>(views: impl IntoIterator<Item = T>) -> Result<[Option<T>; View::MAX_IN_A_CALL], Error> {
    let mut views = views.into_iter().fuse();
    let collected: [_; View::MAX_IN_A_CALL] = std::array::from_fn(|_| views.next());
    if collected[0].is_none() {
        Err(Error::NoViews)
    } else if views.next().is_some() {
        Err(Error::TooMany { what: "views in a call", limit: View::MAX_IN_A_CALL as u64 })
    } else {
        Ok(collected)
    }
}
