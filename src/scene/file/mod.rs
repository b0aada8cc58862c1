//! The file of baked occluders. docs/baked-files.md has the format.
//!
//! `envelope` checks a file's version, length and checksum, and `read` and `write` handle what it holds. Only geometry
//! and its grouping are stored. Boxes, planes and the rasterizer's layout are derived while loading, so they are free
//! to change between releases, and a file cannot make them disagree with its triangles.

/// A rustdoc example of these lines, with the baked triangle `wall` and a `path` that nothing else uses.
macro_rules! file_example {
    ($($line:literal),+ $(,)?) => {
        concat!(
            "```\n",
            setting!(),
            "\n# let folder = tempfile::tempdir()?;\n# let path = folder.path().join(\"level.mocbake\");",
            $("\n", $line,)+
            "\n# Ok::<(), Box<dyn std::error::Error>>(())\n```",
        )
    };
}

mod cursor;
mod envelope;
mod format;
mod read;
mod tree;
mod write;

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use super::Occluder;
use crate::ReadError;
use crate::atomic_file::write_atomically;

/// The contents of a `.mocbake` file: occluders that were baked ahead of time, so that a game only has to load them.
///
/// A loaded occluder gives the same buffer and answers as the one that was saved. The same occluders give the same
/// bytes on every machine, and later releases keep reading them.
///
#[doc = file_example!(
    "BakedFile::new([wall]).with_metadata(\"courtyard, build 7\").save(&path)?;",
    "",
    "let file = BakedFile::open(&path)?;",
    "assert_eq!(file.metadata, b\"courtyard, build 7\");",
    "scene.add(Instance::occluder(file.occluders[0].clone()))?;",
)]
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BakedFile {
    /// They keep their order. One that is listed twice is stored twice.
    pub occluders: Vec<Occluder>,
    /// Bytes of your own, such as the occluders' names or a hash of the meshes that they were baked from.
    pub metadata: Vec<u8>,
}

impl BakedFile {
    /// The version of the format that is written. All from 1 up to it are read.
    pub const VERSION: u32 = format::VERSION;

    /// The largest file that is read or written: 2 GiB.
    pub const MAX_FILE_BYTES: u64 = format::MAX_FILE_BYTES;

    /// Holds these occluders, and no metadata.
    ///
    #[doc = example!("assert_eq!(BakedFile::new([wall]).occluders.len(), 1);")]
    #[must_use]
    pub fn new(occluders: impl IntoIterator<Item = Occluder>) -> Self {
        Self { occluders: occluders.into_iter().collect(), metadata: Vec::new() }
    }

    /// Sets [`metadata`](Self::metadata).
    ///
    #[doc = example!("assert_eq!(BakedFile::new([wall]).with_metadata([1, 2]).metadata, [1, 2]);")]
    #[must_use]
    pub fn with_metadata(self, metadata: impl Into<Vec<u8>>) -> Self {
        Self { metadata: metadata.into(), ..self }
    }

    /// Reads a file.
    ///
    /// # Errors
    ///
    /// [`ReadError::Io`], or as for [`from_bytes`](Self::from_bytes).
    ///
    #[doc = file_example!("assert!(matches!(BakedFile::open(&path), Err(ReadError::Io(_))));")]
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        let mut file = File::open(path)?;
        // Pipes, and files that the system makes up as they are read, claim to be empty.
        let size = Some(file.metadata()?.len()).filter(|&size| size > 0);
        Self::from_bytes(&envelope::fetch(&mut file, size)?)
    }

    /// Reads one file from a reader, which needs no buffering, and leaves the reader at the byte after it.
    ///
    /// # Errors
    ///
    /// [`ReadError::Io`], or as for [`from_bytes`](Self::from_bytes).
    ///
    #[doc = file_example!(
        "let archive = [BakedFile::new([wall]).to_bytes()?, b\"more\".to_vec()].concat();",
        "let mut reader = archive.as_slice();",
        "assert_eq!(BakedFile::read_from(&mut reader)?.occluders.len(), 1);",
        "assert_eq!(reader, b\"more\");",
    )]
    pub fn read_from(mut reader: impl Read) -> Result<Self, ReadError> {
        Self::from_bytes(&envelope::fetch(&mut reader, None)?)
    }

    /// Reads a whole file from memory of any alignment.
    ///
    /// Everything is checked, so no bytes can cause a panic, here or in a pass. Time and memory are in proportion to
    /// the number of bytes, whatever their counts say.
    ///
    /// # Errors
    ///
    /// A [`ReadError`] that tells whether the file is cut off, altered, of a newer version, or malformed.
    ///
    #[doc = file_example!(
        "let mut bytes = BakedFile::new([wall]).to_bytes()?;",
        "assert!(matches!(BakedFile::from_bytes(&bytes[..40]), Err(ReadError::CutOff { .. })));",
        "bytes[40] ^= 1;",
        "assert!(matches!(BakedFile::from_bytes(&bytes), Err(ReadError::Altered)));",
    )]
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ReadError> {
        let (metadata, occluders) = read::contents(envelope::unwrap(bytes)?)?;
        Ok(Self { occluders, metadata })
    }

    /// Writes a file. It appears whole or not at all: a failure leaves the old file as it was.
    ///
    /// # Errors
    ///
    /// The system's, or as for [`to_bytes`](Self::to_bytes).
    ///
    #[doc = file_example!(
        "BakedFile::new([wall]).save(&path)?;",
        "assert_eq!(BakedFile::open(&path)?.occluders[0].triangle_count(), 1);",
    )]
    pub fn save(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let bytes = self.to_bytes()?;
        write_atomically(path.as_ref(), |file| file.write_all(&bytes))
    }

    /// Writes the file to a writer, which needs no buffering.
    ///
    /// # Errors
    ///
    /// The writer's, or as for [`to_bytes`](Self::to_bytes).
    ///
    #[doc = file_example!(
        "let mut archive = b\"before\".to_vec();",
        "BakedFile::new([wall]).write_to(&mut archive)?;",
        "assert_eq!(BakedFile::from_bytes(&archive[6..])?.occluders.len(), 1);",
    )]
    pub fn write_to(&self, mut writer: impl Write) -> io::Result<()> {
        writer.write_all(&self.to_bytes()?)
    }

    /// The file's bytes.
    ///
    /// # Errors
    ///
    /// [`io::ErrorKind::FileTooLarge`] past [`MAX_FILE_BYTES`](Self::MAX_FILE_BYTES).
    ///
    #[doc = file_example!("assert!(BakedFile::new([wall]).to_bytes()?.starts_with(b\"\\x89MOCBAKE\"));")]
    pub fn to_bytes(&self) -> io::Result<Vec<u8>> {
        envelope::wrap(|bytes| write::contents(&self.metadata, &self.occluders, bytes))
    }
}
