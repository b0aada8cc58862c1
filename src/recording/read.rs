//! Parsing. Everything is checked here, so that playback has nothing left to refuse.

use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use super::format::{self, tag};
use super::source::Source;
use super::storage::{Entry, Layout, MeshHeader, MeshRole, Storage};
use super::{ReadError, Recording};
use crate::input::index_bounds;
use crate::limits::MAX_SIDE;
use crate::{ClipPlanes, Error, RectQuery, Vertices, Visibility};

/// A larger file is not read through just to learn which of its parts is cut off.
const QUICKLY_READ_BYTES: u64 = 1 << 24;

impl Recording {
    /// Reads a `.mocrec` file.
    ///
    /// # Errors
    ///
    /// As for [`read_from`](Self::read_from).
    ///
    /// ```
    /// # use masked_occlusion::recording::{ReadError, Recording};
    /// assert!(matches!(Recording::open("no/such/frame.mocrec"), Err(ReadError::Io(_))));
    /// ```
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        let mut file = File::open(path)?;
        let length = Some(file.metadata()?).filter(Metadata::is_file).map(|metadata| metadata.len());
        if let Some(length) = length.filter(|&length| length > QUICKLY_READ_BYTES) {
            check_ends(&mut file, length)?;
        }
        // Files that the system makes up as they are read claim to be empty.
        read_recording(&mut Source::new(&mut file, length.filter(|&length| length > 0)))
    }

    /// Reads the `.mocrec` format from a byte slice or any other reader, which needs no buffering.
    ///
    /// It stops at the first fault, and allocates for the bytes that arrive, whatever the counts say.
    ///
    /// # Errors
    ///
    /// A [`ReadError`] with the cause and, unless the reader failed or memory ran out, the byte offset.
    ///
    /// ```
    /// # use masked_occlusion::recording::Recording;
    /// let mut file = [0xA701_B600, 0.1_f32.to_bits(), 640, 360].map(u32::to_le_bytes).concat();
    /// assert!(Recording::read_from(file.as_slice()).unwrap_err().to_string().starts_with("byte 16: "));
    /// file.push(0x7F); // the end marker
    /// assert_eq!(Recording::read_from(file.as_slice())?.width(), 640);
    /// # Ok::<(), masked_occlusion::recording::ReadError>(())
    /// ```
    pub fn read_from(mut reader: impl Read) -> Result<Self, ReadError> {
        read_recording(&mut Source::new(&mut reader, None))
    }
}

/// Finds the faults that show in a file's header, length and last byte, and rewinds it.
fn check_ends(file: &mut File, length: u64) -> Result<(), ReadError> {
    read_header(&mut Source::new(file, None))?;
    if length > Recording::MAX_FILE_BYTES {
        let limit = Recording::MAX_FILE_BYTES >> 30;
        let cause = format!("the file has {length} bytes, past the limit of {limit} GiB for a recording");
        return Err(ReadError::malformed(Recording::MAX_FILE_BYTES, cause));
    }
    let mut last = [0];
    file.seek(SeekFrom::End(-1))?;
    file.read_exact(&mut last)?;
    if last != [tag::END] {
        return Err(ReadError::CutOff { offset: length, part: "the end marker", length });
    }
    Ok(file.rewind()?)
}

/// Where `extend_from_slice` would abort the caller's program, this is an error.
fn append<T: Copy>(list: &mut Vec<T>, items: &[T]) -> io::Result<()> {
    list.try_reserve(items.len())?;
    list.extend_from_slice(items);
    Ok(())
}

fn read_recording(source: &mut Source<'_>) -> Result<Recording, ReadError> {
    let mut recording = read_header(source)?;
    let storage = &mut recording.storage;
    loop {
        let offset = source.offset();
        let entry = match source.byte("a record or the end marker")? {
            tag::CLEAR => Entry::Clear,
            tag::RENDER => read_mesh(source, storage, MeshRole::Occluder)?,
            tag::TEST_MESH => read_mesh(source, storage, MeshRole::Query)?,
            tag::TEST_RECT => read_rect(source, storage)?,
            tag::END if source.is_at_end()? => return Ok(recording),
            tag::END => return Err(ReadError::malformed(source.offset(), "more data follows the end marker")),
            other => return Err(ReadError::malformed(offset, format!("unknown record type {other}"))),
        };
        append(&mut storage.entries, &[entry])?;
    }
}

fn read_header(source: &mut Source<'_>) -> Result<Recording, ReadError> {
    let [magic] = source.words("the .mocrec signature")?;
    if magic != format::MAGIC {
        let cause = format!("not a .mocrec file: it begins with {magic:#010X} in place of {:#010X}", format::MAGIC);
        return Err(ReadError::malformed(0, cause));
    }
    let near_offset = source.offset();
    let [near] = source.floats("the near plane")?;
    if !(0.0..f32::INFINITY).contains(&near) {
        return Err(ReadError::malformed(near_offset, Error::InvalidNear(near)));
    }
    let size_offset = source.offset();
    let [width, height] = source.words("the buffer size")?;
    if ![width, height].iter().all(|side| (1..=MAX_SIDE).contains(side)) {
        return Err(ReadError::malformed(size_offset, Error::InvalidSize { width, height }));
    }
    Ok(Recording::empty(width, height, near))
}

fn read_result(source: &mut Source<'_>) -> Result<Option<Visibility>, ReadError> {
    source.checked("the recorded result", "-1, 0, 1 or 3", |code| {
        format::RESULTS.into_iter().find(|&result| format::result_code(result) == code)
    })
}

fn read_count(source: &mut Source<'_>, part: &'static str) -> Result<u32, ReadError> {
    source.checked(part, "0 or more", |count| u32::try_from(count).ok())
}

fn read_rect(source: &mut Source<'_>, storage: &mut Storage) -> Result<Entry, ReadError> {
    let recorded = read_result(source)?;
    let [rect @ .., nearest_w] = source.floats::<5>("the rectangle")?;
    append(&mut storage.rects, &[RectQuery::new(rect, nearest_w)])?;
    Ok(Entry::Rect { recorded })
}

fn read_mesh(source: &mut Source<'_>, storage: &mut Storage, role: MeshRole) -> Result<Entry, ReadError> {
    let recorded = read_result(source)?;
    let vertex_count = read_count(source, "the vertex count")?;
    if vertex_count > 0 {
        let header = read_mesh_body(source, storage, vertex_count)?;
        append(&mut storage.meshes, &[header])?;
    }
    Ok(Entry::Mesh { role, recorded, has_vertices: vertex_count > 0 })
}

fn read_mesh_body(source: &mut Source<'_>, storage: &mut Storage, vertex_count: u32) -> Result<MeshHeader, ReadError> {
    let stride = source.checked("the vertex stride", "above 0", |stride| (stride > 0).then_some(stride as u32))?;
    let (first_byte, length) = (storage.vertices.len(), u64::from(stride) * u64::from(vertex_count));
    source.stream("the vertices", length, |bytes| append(&mut storage.vertices, bytes))?;

    let first_triangle = storage.triangles.len();
    read_triangles(source, &mut storage.triangles, vertex_count)?;
    let triangles = &storage.triangles[first_triangle..];

    let has_matrix = source.byte("the matrix flag")? != 0;
    if has_matrix {
        append(&mut storage.matrices, &[source.floats("the matrix")?])?;
    }
    let clip_planes =
        source.checked("the clip plane mask", "0 to 31", |bits| ClipPlanes::from_bits(bits.cast_unsigned()))?;
    let backface = source.checked("the back-face rule", "0, 1 or 2", |code| {
        format::BACKFACES.into_iter().find(|&backface| format::backface_code(backface) == code)
    })?;
    let layout = read_layout(source, stride)?;
    if cfg!(target_endian = "big") {
        format::swap_coordinate_bytes(&mut storage.vertices[first_byte..], layout);
    }
    Ok(MeshHeader {
        vertex_count: vertex_count as usize,
        triangle_count: triangles.len(),
        index_bounds: index_bounds(triangles.as_flattened()),
        layout,
        has_matrix,
        clip_planes,
        backface,
    })
}

fn read_triangles(source: &mut Source<'_>, triangles: &mut Vec<[u32; 3]>, vertex_count: u32) -> Result<(), ReadError> {
    for triangle in 0..read_count(source, "the triangle count")? as usize {
        let offset = source.offset();
        let indices = source.words::<3>("a triangle's indices")?;
        if let Some(corner) = indices.iter().position(|&index| index >= vertex_count) {
            let cause =
                Error::IndexOutOfRange { triangle, index: indices[corner], vertex_count: vertex_count as usize };
            return Err(ReadError::malformed(offset + 4 * corner as u64, cause));
        }
        append(triangles, &[indices])?;
    }
    Ok(())
}

fn read_layout(source: &mut Source<'_>, stride: u32) -> Result<Layout, ReadError> {
    source.checked("the layout's stride", "the stride of the vertices", |again| {
        (again.cast_unsigned() == stride).then_some(())
    })?;
    let offset = source.offset();
    let [y_offset, third_offset] = source.words("the coordinate offsets")?;
    let layout = Layout { stride, y_offset, third_offset };
    if u64::from(y_offset.max(third_offset)) + 4 > u64::from(stride) {
        let cause = format!(
            "coordinate offsets {} and {} do not fit the stride of {stride} bytes. The mesh was probably \
             struct-of-arrays: Intel's recorder stores only stride x count bytes, so all but x is lost. \
             Record it with interleaved vertices",
            y_offset.cast_signed(),
            third_offset.cast_signed()
        );
        return Err(ReadError::malformed(offset, cause));
    }
    // With no vertices, this checks the layout alone.
    Vertices::strided::<u8>(&[], 0, layout.to_vertex_layout()).map_err(|cause| ReadError::malformed(offset, cause))?;
    Ok(layout)
}
