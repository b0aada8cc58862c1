//! The header and the checksum around a file's contents.

use std::io::{self, ErrorKind, Read};

use super::cursor::Cursor;
use super::format::{MAX_FILE_BYTES, SIGNATURE, VERSION};
use crate::ReadError;

const VERSION_OFFSET: usize = 8;
const LENGTH_OFFSET: usize = 12;
const HEADER_BYTES: usize = 16;
const CHECKSUM_BYTES: usize = 4;

/// A whole file, whose contents `fill` appends.
pub(super) fn wrap(fill: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> io::Result<Vec<u8>> {
    let mut bytes = [&SIGNATURE[..], &VERSION.to_le_bytes(), &[0; 4]].concat();
    fill(&mut bytes)?;
    check_room(bytes.len())?;
    let length = (bytes.len() + CHECKSUM_BYTES) as u32;
    bytes[LENGTH_OFFSET..HEADER_BYTES].copy_from_slice(&length.to_le_bytes());
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    Ok(bytes)
}

/// Refuses to go on with a file of which this many bytes are written.
pub(super) fn check_room(written: usize) -> io::Result<()> {
    if written as u64 <= MAX_FILE_BYTES - CHECKSUM_BYTES as u64 {
        return Ok(());
    }
    let message = format!("the baked occluders would pass the limit of {} GiB for a file", MAX_FILE_BYTES >> 30);
    Err(io::Error::new(ErrorKind::FileTooLarge, message))
}

/// The contents of a whole file, if it is intact.
pub(super) fn unwrap(bytes: &[u8]) -> Result<Cursor<'_>, ReadError> {
    check_size(declared_length(bytes)?, bytes.len() as u64)?;
    match bytes.split_last_chunk() {
        Some((covered, checksum)) if crc32fast::hash(covered).to_le_bytes() == *checksum => {
            Ok(Cursor::new(covered, HEADER_BYTES))
        }
        _ => Err(ReadError::Altered),
    }
}

/// Reads as many bytes as the header declares, or as there are. Memory follows the bytes that arrive, unless the
/// stream's `size` is known and vouches for them.
pub(super) fn fetch(reader: &mut dyn Read, size: Option<u64>) -> Result<Vec<u8>, ReadError> {
    let mut bytes = Vec::new();
    reader.take(HEADER_BYTES as u64).read_to_end(&mut bytes)?;
    let length = declared_length(&bytes)?;
    let rest = length - HEADER_BYTES as u64;
    if let Some(size) = size {
        check_size(length, size)?;
        bytes.try_reserve_exact(rest as usize).map_err(io::Error::from)?;
    }
    reader.take(rest).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Checks the header at the start of `bytes`, and returns the length that it gives for the file.
fn declared_length(bytes: &[u8]) -> Result<u64, ReadError> {
    if !SIGNATURE.starts_with(&bytes[..bytes.len().min(SIGNATURE.len())]) {
        return Err(ReadError::malformed(0, "the signature is not that of a file of baked occluders"));
    }
    let word = |offset: usize| {
        let found = bytes.get(offset..).and_then(<[u8]>::first_chunk).copied().map(u32::from_le_bytes);
        found.ok_or(ReadError::CutOff { offset: 0, part: "the header", length: bytes.len() as u64 })
    };
    // Whatever follows the version may mean something else in a later one.
    match word(VERSION_OFFSET)? {
        0 => return Err(ReadError::malformed(VERSION_OFFSET as u64, "the version is 0, but versions begin at 1")),
        1..=VERSION => {}
        version => return Err(ReadError::NewerVersion { version, supported: VERSION }),
    }
    let (length, least) = (u64::from(word(LENGTH_OFFSET)?), (HEADER_BYTES + CHECKSUM_BYTES) as u64);
    if !(least..=MAX_FILE_BYTES).contains(&length) {
        let cause = format!("the length is {length}, but must be from {least} to {MAX_FILE_BYTES}");
        return Err(ReadError::malformed(LENGTH_OFFSET as u64, cause));
    }
    Ok(length)
}

fn check_size(declared: u64, size: u64) -> Result<(), ReadError> {
    if size < declared {
        Err(ReadError::CutOff { offset: HEADER_BYTES as u64, part: "the occluders and their checksum", length: size })
    } else if size > declared {
        Err(ReadError::malformed(declared, format_args!("the file should end here, but has {size} bytes")))
    } else {
        Ok(())
    }
}
