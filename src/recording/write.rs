//! Serializing: the mirror of `read`.

use std::borrow::Cow;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;

use super::Recording;
use super::format::{self, tag};
use super::storage::{Entry, MeshRole, StoredMesh};
use crate::atomic_file::write_atomically;
use crate::{RectQuery, Visibility};

impl Recording {
    /// Writes a `.mocrec` file. It appears whole or not at all: a failure leaves the old file as it was.
    ///
    /// # Errors
    ///
    /// As for [`write_to`](Self::write_to).
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, recording::Recording};
    /// # let path = std::env::temp_dir().join(format!("frame-{}.mocrec", std::process::id()));
    /// let mut buffer = DepthBuffer::new(64, 32)?;
    /// buffer.start_recording()?;
    /// buffer.stop_recording().unwrap().save(&path)?;
    /// assert_eq!(Recording::open(&path)?.width(), 64);
    /// # std::fs::remove_file(path)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn save(&self, path: impl AsRef<Path>) -> io::Result<()> {
        write_atomically(path.as_ref(), |file| self.write_to(file))
    }

    /// Writes the `.mocrec` format to a `Vec` or any other writer, which needs no buffering.
    ///
    /// # Errors
    ///
    /// The writer's, or [`ErrorKind::FileTooLarge`] on reaching [`MAX_FILE_BYTES`](Self::MAX_FILE_BYTES).
    ///
    /// ```
    /// let mut buffer = masked_occlusion::DepthBuffer::new(64, 32)?;
    /// buffer.start_recording()?;
    /// let mut file = Vec::new();
    /// buffer.stop_recording().unwrap().write_to(&mut file)?;
    /// assert_eq!(file.len(), 17); // the header and the end marker
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn write_to(&self, mut writer: impl Write) -> io::Result<()> {
        Sink { writer: BufWriter::new(&mut writer), room: Self::MAX_FILE_BYTES }.recording(self)
    }
}

struct Sink<'a> {
    writer: BufWriter<&'a mut dyn Write>,
    /// The bytes left before the limit. Within it, every count fits its `i32`.
    room: u64,
}

impl Sink<'_> {
    fn recording(&mut self, recording: &Recording) -> io::Result<()> {
        self.words(&[format::MAGIC, recording.near.to_bits(), recording.width, recording.height])?;
        let mut cursor = recording.storage.cursor();
        for &entry in &recording.storage.entries {
            match entry {
                Entry::Clear => self.bytes(&[tag::CLEAR])?,
                Entry::Rect { recorded } => self.rect(recorded, cursor.next_rect())?,
                Entry::Mesh { role, recorded, has_vertices } => {
                    self.mesh(role, recorded, has_vertices.then(|| cursor.next_mesh()))?;
                }
            }
        }
        self.bytes(&[tag::END])?;
        self.writer.flush()
    }

    fn rect(&mut self, recorded: Option<Visibility>, RectQuery { rect, nearest_w }: RectQuery) -> io::Result<()> {
        self.lead(tag::TEST_RECT, recorded)?;
        self.words(&[rect.min[0], rect.min[1], rect.max[0], rect.max[1], nearest_w].map(f32::to_bits))
    }

    fn mesh(&mut self, role: MeshRole, recorded: Option<Visibility>, mesh: Option<StoredMesh<'_>>) -> io::Result<()> {
        let tag = match role {
            MeshRole::Occluder => tag::RENDER,
            MeshRole::Query => tag::TEST_MESH,
        };
        self.lead(tag, recorded)?;
        let Some(StoredMesh { header, vertices, triangles, draw }) = mesh else { return self.words(&[0]) };
        let (layout, mut vertices) = (header.layout, Cow::from(vertices));
        if cfg!(target_endian = "big") {
            format::swap_coordinate_bytes(vertices.to_mut(), layout);
        }
        self.words(&[header.vertex_count as u32, layout.stride])?;
        self.bytes(&vertices)?;
        self.words(&[header.triangle_count as u32])?;
        self.words(triangles.as_flattened())?;
        self.bytes(&[u8::from(header.has_matrix)])?;
        if let Some(matrix) = draw.model_to_clip {
            self.words(&matrix.map(f32::to_bits))?;
        }
        self.words(&[draw.clip_planes.bits(), format::backface_code(draw.backface).cast_unsigned()])?;
        self.words(&[layout.stride, layout.y_offset, layout.third_offset])
    }

    fn lead(&mut self, tag: u8, recorded: Option<Visibility>) -> io::Result<()> {
        self.bytes(&[tag])?;
        self.bytes(&format::result_code(recorded).to_le_bytes())
    }

    fn words(&mut self, words: &[u32]) -> io::Result<()> {
        words.iter().try_for_each(|word| self.bytes(&word.to_le_bytes()))
    }

    fn bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.room = self.room.checked_sub(bytes.len() as u64).ok_or_else(|| {
            let limit = Recording::MAX_FILE_BYTES >> 30;
            io::Error::new(ErrorKind::FileTooLarge, format!("the recording is over the limit of {limit} GiB"))
        })?;
        self.writer.write_all(bytes)
    }
}
