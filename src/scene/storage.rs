//! Growth of the arrays that hold something for every instance.

/// Makes room for `len` elements. It grows by a sixteenth, since doubling could waste as much memory as
/// the instances take.
#[inline]
pub(super) fn reserve_for<T>(values: &mut Vec<T>, len: usize) {
    if len > values.capacity() {
        values.reserve_exact(len + len / 16 - values.len());
    }
}

/// Appends a value and returns its index.
#[inline]
pub(super) fn push<T>(values: &mut Vec<T>, value: T) -> usize {
    reserve_for(values, values.len() + 1);
    values.push(value);
    values.len() - 1
}

/// Lengthens `values` to at least `len`.
#[inline]
pub(super) fn extend_to<T: Clone>(values: &mut Vec<T>, len: usize, value: T) {
    if len > values.len() {
        reserve_for(values, len);
        values.resize(len, value);
    }
}

pub(super) fn bytes_of<T>(values: &Vec<T>) -> usize {
    values.capacity() * size_of::<T>()
}

/// Starts to load every cache line of a value.
#[inline(always)]
pub(super) fn prefetch_value<T>(value: &T) {
    let first = std::ptr::from_ref(value).cast::<u8>();
    for line in 0..size_of::<T>().div_ceil(64) {
        crate::simd::prefetch_line(first.wrapping_add(64 * line));
    }
    crate::simd::prefetch_line(first.wrapping_add(size_of::<T>() - 1));
}
