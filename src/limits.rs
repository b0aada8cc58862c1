//! The limits that error messages quote. Users find each as a constant of the type that it limits.

/// The largest width and height of a buffer, in pixels.
pub(crate) const MAX_SIDE: u32 = 8192;

/// The most bins in a grid.
pub(crate) const MAX_BINS: usize = 1024;
