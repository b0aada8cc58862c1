use std::{fmt, io};

/// Why a recording or a file of baked occluders could not be read. Offsets count bytes from the start of the file.
///
/// ```
/// use masked_occlusion::{ReadError, recording::Recording};
///
/// let error = Recording::read_from(b"glTF".as_slice()).unwrap_err();
/// assert!(matches!(error, ReadError::Malformed { offset: 0, .. }));
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub enum ReadError {
    /// The file could not be opened, or reading it failed.
    Io(io::Error),
    /// The file ends too early, or a count promises more than the file holds.
    #[non_exhaustive]
    CutOff {
        /// Where the incomplete part begins.
        offset: u64,
        /// The name of that part, for people to read.
        part: &'static str,
        /// The length of the file.
        length: u64,
    },
    /// A value is not allowed, or the file is larger than its format's limit.
    #[non_exhaustive]
    Malformed {
        /// Where the value begins.
        offset: u64,
        /// What is wrong, for people to read.
        cause: String,
    },
    /// The file's checksum does not match its contents.
    Altered,
    /// A later release wrote the file, in a version of the format that this one does not know.
    #[non_exhaustive]
    NewerVersion {
        /// The file's version.
        version: u32,
        /// The newest version that this release reads.
        supported: u32,
    },
}

impl ReadError {
    pub(crate) fn malformed(offset: u64, cause: impl fmt::Display) -> Self {
        Self::Malformed { offset, cause: cause.to_string() }
    }
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io(error) => error.fmt(f),
            Self::CutOff { offset, part, length } => {
                write!(f, "byte {offset}: expected {part}, but the file is cut off after {length} bytes")
            }
            Self::Malformed { offset, cause } => write!(f, "byte {offset}: {cause}"),
            Self::Altered => write!(f, "the checksum does not match, so the file was altered after it was written"),
            Self::NewerVersion { version, supported } => {
                write!(f, "the file's format is version {version}, and this release reads none newer than {supported}")
            }
        }
    }
}

impl std::error::Error for ReadError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        // `Display` has shown the I/O error itself.
        if let Self::Io(error) = self { error.source() } else { None }
    }
}
