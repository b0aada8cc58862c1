//! Little-endian values from a stream, with their offsets.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use super::{ReadError, Recording};

pub(super) struct Source<'a> {
    reader: BufReader<&'a mut dyn Read>,
    offset: u64,
    /// Of the whole stream, if it is a file's.
    length: Option<u64>,
}

impl<'a> Source<'a> {
    pub fn new(reader: &'a mut dyn Read, length: Option<u64>) -> Self {
        Self { reader: BufReader::with_capacity(32 * 1024, reader), offset: 0, length }
    }

    /// The number of bytes consumed.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    pub fn is_at_end(&mut self) -> Result<bool, ReadError> {
        loop {
            match self.reader.fill_buf() {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                filled => return Ok(filled?.is_empty()),
            }
        }
    }

    /// Hands the next `length` bytes to `sink` as they arrive, so that memory follows what the stream
    /// holds and not what it claims.
    pub fn stream(
        &mut self,
        part: &'static str,
        length: u64,
        mut sink: impl FnMut(&[u8]) -> io::Result<()>,
    ) -> Result<(), ReadError> {
        let start = self.offset;
        if length > Recording::MAX_FILE_BYTES - start {
            let limit = Recording::MAX_FILE_BYTES >> 30;
            let cause = format!("{part} ({length} bytes) would pass the limit of {limit} GiB for a recording");
            return Err(ReadError::malformed(start, cause));
        }
        let end = start + length;
        if let Some(length) = self.length.filter(|&length| length < end) {
            return Err(ReadError::CutOff { offset: start, part, length });
        }
        while self.offset < end {
            if self.is_at_end()? {
                return Err(ReadError::CutOff { offset: start, part, length: self.offset });
            }
            let buffered = self.reader.buffer();
            let count = (end - self.offset).min(buffered.len() as u64) as usize;
            sink(&buffered[..count])?;
            self.reader.consume(count);
            self.offset += count as u64;
        }
        Ok(())
    }

    pub fn byte(&mut self, part: &'static str) -> Result<u8, ReadError> {
        let mut byte = 0;
        self.stream(part, 1, |bytes| {
            byte = bytes[0];
            Ok(())
        })?;
        Ok(byte)
    }

    pub fn words<const N: usize>(&mut self, part: &'static str) -> Result<[u32; N], ReadError> {
        let (mut words, mut filled) = ([[0; 4]; N], 0);
        self.stream(part, 4 * N as u64, |bytes| {
            words.as_flattened_mut()[filled..][..bytes.len()].copy_from_slice(bytes);
            filled += bytes.len();
            Ok(())
        })?;
        Ok(words.map(u32::from_le_bytes))
    }

    pub fn floats<const N: usize>(&mut self, part: &'static str) -> Result<[f32; N], ReadError> {
        Ok(self.words(part)?.map(f32::from_bits))
    }

    /// An `i32` that `decode` must accept. `expected` describes those that it does.
    pub fn checked<T>(
        &mut self,
        part: &'static str,
        expected: &str,
        decode: impl FnOnce(i32) -> Option<T>,
    ) -> Result<T, ReadError> {
        let offset = self.offset;
        let [value] = self.words(part)?.map(u32::cast_signed);
        decode(value).ok_or_else(|| ReadError::malformed(offset, format!("{part} is {value}, but must be {expected}")))
    }
}
