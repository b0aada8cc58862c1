//! Recordings.

use std::fmt::{Debug, Display};
use std::io::{self, Read, Write};
use std::path::Path;

use masked_occlusion::recording::{Call, ReadError, Recording};
use masked_occlusion::{DepthBuffer, Draw, Error, Mesh, RectQuery, Visibility};

use crate::AutoTraits;

implement!(Call<'static> => Copy + Debug + AutoTraits);
implement!(ReadError => Debug + Display + Send + Sync + Unpin);
implement!(Recording => Clone + Debug + AutoTraits);

implement!(ReadError => std::error::Error + From<io::Error> + 'static);

variants!(Call<'static> { Clear });
variant_fields!(Call::Render { mesh: Mesh, draw: Draw, recorded: Option<Visibility> });
variant_fields!(Call::TestRect { query: RectQuery, recorded: Option<Visibility> });
variant_fields!(Call::TestMesh { mesh: Mesh, draw: Draw, recorded: Option<Visibility> });

const _: fn(io::Error) -> ReadError = ReadError::Io;
variant_fields!(ReadError::CutOff { offset: u64, part: &'static str, length: u64 });
variant_fields!(ReadError::Malformed { offset: u64, cause: String });

const _: u64 = Recording::MAX_FILE_BYTES;
functions!(Recording {
    fn calls(this: &Recording) -> impl ExactSizeIterator<Item = Call<'_>> + Clone + Send + Sync;
    fn width(this: &Recording) -> u32;
    fn height(this: &Recording) -> u32;
    fn near(this: &Recording) -> f32;
    fn play(this: &Recording, buffer: &mut DepthBuffer) -> Result<Vec<Visibility>, Error>;
    fn open(path: impl AsRef<Path>) -> Result<Recording, ReadError>;
    fn read_from(reader: impl Read) -> Result<Recording, ReadError>;
    fn save(this: &Recording, path: impl AsRef<Path>) -> io::Result<()>;
    fn write_to(this: &Recording, writer: impl Write) -> io::Result<()>;
});
