use std::fmt;

/// Why a call was refused. A refused call has recorded nothing and changed nothing.
///
#[doc = example!(
    "let error = scene.write_instances(&mut encoder, 5, &[Instance::EMPTY]).unwrap_err();",
    "assert_eq!(error.to_string(), \"instance 5 is out of range: there are 1\");",
)]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The device was requested without a feature that is needed.
    MissingFeature(wgpu::Features),
    /// One of the device's limits is too low for the kernels.
    #[non_exhaustive]
    LimitTooLow {
        /// The field of [`wgpu::Limits`].
        limit: &'static str,
        /// The lowest value that works.
        needed: u32,
        /// What the device has.
        actual: u32,
    },
    /// A count is past what the device's limits allow, or this crate's.
    #[non_exhaustive]
    TooMany {
        /// What was counted.
        what: &'static str,
        /// How many were asked for.
        count: u64,
        /// The most that this device takes.
        most: u64,
    },
    /// An index names something that is not there, or a write would leave a gap.
    #[non_exhaustive]
    OutOfRange {
        /// What is being indexed.
        what: &'static str,
        /// The index.
        index: u64,
        /// How many there are.
        count: u64,
    },
    /// The vertex buffer cannot be read as described, for this reason.
    InvalidPositions(&'static str),
    /// The texture cannot be read as depth, for this reason.
    InvalidTexture(&'static str),
    /// A screen's size or jitter is out of range.
    #[non_exhaustive]
    InvalidScreen {
        /// Which setting it is.
        name: &'static str,
        /// What it may be.
        range: &'static str,
    },
    /// The depth buffer's projection is not the view's.
    ProjectionMismatch,
    /// The depth pyramid has never been built.
    EmptyPyramid,
    /// The device could not map a read-back, as when it is lost.
    ReadBackFailed,
}

impl Error {
    pub(crate) fn check_count(what: &'static str, count: u64, most: u64) -> Result<(), Self> {
        if count <= most { Ok(()) } else { Err(Self::TooMany { what, count, most }) }
    }

    pub(crate) fn check_index(what: &'static str, index: u32, count: u32) -> Result<(), Self> {
        if index < count { Ok(()) } else { Err(Self::OutOfRange { what, index: index.into(), count: count.into() }) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::MissingFeature(features) => write!(f, "the device lacks the feature {features}"),
            Self::LimitTooLow { limit, needed, actual } => {
                write!(f, "the device's {limit} is {actual}, and {needed} is needed")
            }
            Self::TooMany { what, count, most } => {
                write!(f, "{count} {what} are too many: the most on this device is {most}")
            }
            Self::OutOfRange { what, index, count } => write!(f, "{what} {index} is out of range: there are {count}"),
            Self::InvalidPositions(reason) => write!(f, "the positions cannot be read: {reason}"),
            Self::InvalidTexture(reason) => write!(f, "the depth texture cannot be read: {reason}"),
            Self::InvalidScreen { name, range } => write!(f, "the {name} must be {range}"),
            Self::ProjectionMismatch => f.write_str("the depth buffer's projection is not the view's"),
            Self::EmptyPyramid => f.write_str("the depth pyramid has never been built"),
            Self::ReadBackFailed => f.write_str("the device could not map the read-back"),
        }
    }
}

impl std::error::Error for Error {}
