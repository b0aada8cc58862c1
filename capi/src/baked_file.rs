//! Files of baked occluders.

use std::ffi::{c_char, c_void};
use std::fmt::Display;
use std::io::ErrorKind;
use std::mem::MaybeUninit;

use masked_occlusion::ReadError;
use masked_occlusion::scene::BakedFile;

use crate::arguments::{array, copy_out, create, given};
use crate::path::{checked_path, unwritten};
use crate::scene::MocOccluder;
use crate::status::{Failure, MocStatus, destroy, guard};

/// The contents of a `.mocbake` file: baked occluders in order, and metadata of your own.
pub struct MocBakedFile(BakedFile);

/// Gathers occluders to be saved. It shares them, so they may be destroyed afterwards. `metadata` is copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_baked_file_create(
    occluders: *const *const MocOccluder,
    occluder_count: usize,
    metadata: *const c_void,
    metadata_size: usize,
    file: Option<&mut MaybeUninit<*mut MocBakedFile>>,
) -> MocStatus {
    // SAFETY: the pointer rule, which holds for the pointers in the array too.
    let gather = || unsafe {
        let mut file = BakedFile::default().with_metadata(array(metadata.cast(), metadata_size, "metadata")?);
        for occluder in array(occluders, occluder_count, "occluders")? {
            file.occluders.push(given(occluder.as_ref(), "one of occluders")?.0.clone());
        }
        Ok(MocBakedFile(file))
    };
    guard(|| create(file, "file", gather))
}

/// Reads a file, and checks all of it. On Windows, `path` is UTF-8.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_baked_file_open(
    path: *const c_char,
    file: Option<&mut MaybeUninit<*mut MocBakedFile>>,
) -> MocStatus {
    let open = || {
        // SAFETY: the pointer rule.
        let path = unsafe { checked_path(path) }?;
        BakedFile::open(path).map(MocBakedFile).map_err(|error| unread(path.display(), &error))
    };
    guard(|| create(file, "file", open))
}

/// Reads a whole file from memory of any alignment, and checks all of it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_baked_file_from_bytes(
    bytes: *const c_void,
    size: usize,
    file: Option<&mut MaybeUninit<*mut MocBakedFile>>,
) -> MocStatus {
    let read = || {
        // SAFETY: the pointer rule.
        let bytes = unsafe { array(bytes.cast(), size, "bytes") }?;
        BakedFile::from_bytes(bytes).map(MocBakedFile).map_err(|error| unread("bytes", &error))
    };
    guard(|| create(file, "file", read))
}

fn unread(name: impl Display, error: &ReadError) -> Failure {
    let status = match error {
        ReadError::Io(error) if error.kind() == ErrorKind::OutOfMemory => MocStatus::OutOfMemory,
        ReadError::Io(_) => MocStatus::System,
        ReadError::NewerVersion { .. } => MocStatus::Unsupported,
        _ => MocStatus::InvalidFile,
    };
    Failure::new(status, format_args!("cannot read {name}: {error}"))
}

/// Occluders that were taken from it stay valid.
#[unsafe(no_mangle)]
pub extern "C" fn moc_baked_file_destroy(file: Option<Box<MocBakedFile>>) {
    destroy(file);
}

#[repr(C)]
pub struct MocBakedFileInfo {
    pub occluder_count: usize,
    /// It is valid until the file is destroyed, and has no terminating zero.
    pub metadata: *const c_void,
    pub metadata_size: usize,
}

#[unsafe(no_mangle)]
pub extern "C" fn moc_baked_file_info(
    file: Option<&MocBakedFile>,
    info: Option<&mut MaybeUninit<MocBakedFileInfo>>,
) -> MocStatus {
    guard(|| {
        let BakedFile { occluders, metadata, .. } = &given(file, "file")?.0;
        given(info, "info")?.write(MocBakedFileInfo {
            occluder_count: occluders.len(),
            metadata: metadata.as_ptr().cast(),
            metadata_size: metadata.len(),
        });
        Ok(())
    })
}

/// A new handle to one of its occluders, for `moc_occluder_destroy`. No triangles are copied.
#[unsafe(no_mangle)]
pub extern "C" fn moc_baked_file_occluder(
    file: Option<&MocBakedFile>,
    index: usize,
    occluder: Option<&mut MaybeUninit<*mut MocOccluder>>,
) -> MocStatus {
    let share = || {
        let all = &given(file, "file")?.0.occluders;
        let missing = || Failure::invalid(format_args!("index is {index}, but the file has {} occluders", all.len()));
        all.get(index).cloned().map(MocOccluder).ok_or_else(missing)
    };
    guard(|| create(occluder, "occluder", share))
}

/// Writes a `.mocbake` file, whole or not at all. On Windows, `path` is UTF-8.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_baked_file_save(file: Option<&MocBakedFile>, path: *const c_char) -> MocStatus {
    guard(|| {
        // SAFETY: the pointer rule.
        let (file, path) = (given(file, "file")?, unsafe { checked_path(path) }?);
        file.0.save(path).map_err(|error| unwritten(path, &error))
    })
}

/// Writes the file to memory, and its length to `size`. With a `capacity` of 0, it only finds the length. `size` is
/// also set if the capacity is too small.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_baked_file_to_bytes(
    file: Option<&MocBakedFile>,
    bytes: *mut c_void,
    capacity: usize,
    size: Option<&mut MaybeUninit<usize>>,
) -> MocStatus {
    guard(|| {
        let (file, size) = (given(file, "file")?, given(size, "size")?);
        let written = file.0.to_bytes().map_err(|error| Failure::new(MocStatus::TooMany, error))?;
        let size = *size.write(written.len());
        if capacity == 0 {
            return Ok(());
        }
        // SAFETY: the pointer rule.
        unsafe { copy_out(written.into_iter(), size, bytes.cast(), capacity, "bytes") }
    })
}
