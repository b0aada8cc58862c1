//! Little-endian values from a file in memory, with their offsets.

use std::fmt::Display;
use std::ops::RangeInclusive;

use crate::ReadError;

#[derive(Clone)]
pub(super) struct Cursor<'a> {
    /// From the start of the file to the end of what may be read.
    bytes: &'a [u8],
    offset: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(bytes: &'a [u8], offset: usize) -> Self {
        Self { bytes, offset }
    }

    pub(super) fn offset(&self) -> u64 {
        self.offset as u64
    }

    pub(super) fn is_at_end(&self) -> bool {
        self.offset == self.bytes.len()
    }

    /// `count` items of `N` bytes. The file's length has been checked, so too few bytes mean a wrong count.
    #[inline]
    pub(super) fn items<const N: usize>(&mut self, part: &str, count: usize) -> Result<&'a [[u8; N]], ReadError> {
        let Some(items) = self.bytes[self.offset..].as_chunks().0.get(..count) else {
            return Err(ReadError::malformed(self.offset(), format_args!("there is no room left for {part}")));
        };
        self.offset += N * count;
        Ok(items)
    }

    #[inline]
    pub(super) fn array<const N: usize>(&mut self, part: &str) -> Result<[u8; N], ReadError> {
        Ok(self.items(part, 1)?[0])
    }

    #[inline]
    pub(super) fn word(&mut self, part: &str) -> Result<u32, ReadError> {
        self.array(part).map(u32::from_le_bytes)
    }
}

/// Passes on a value that was read at `offset`, if it is in `range`.
#[inline]
pub(super) fn within<T: PartialOrd + Display>(
    offset: u64,
    part: &str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<T, ReadError> {
    if range.contains(&value) {
        return Ok(value);
    }
    let (least, most) = range.into_inner();
    Err(ReadError::malformed(offset, format_args!("{part} is {value}, but must be from {least} to {most}")))
}
