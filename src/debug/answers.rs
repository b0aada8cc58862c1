use std::io::{self, Write};
use std::path::Path;

use crate::Visibility;
use crate::atomic_file::write_atomically;

/// Writes one letter for each answer and nothing else: `V` visible, `O` occluded, `C` view-culled.
///
/// `occlude replay --answers` writes the same, so `cmp` finds the first query on which two runs differ.
///
/// # Errors
///
/// Those of the file system. A failure leaves the old file as it was.
///
/// ```
/// # use masked_occlusion::{Visibility, debug::save_answers};
/// # let path = std::env::temp_dir().join(format!("answers-{}.txt", std::process::id()));
/// save_answers(&path, &[Visibility::Visible, Visibility::Occluded, Visibility::ViewCulled])?;
/// assert_eq!(std::fs::read_to_string(&path)?, "VOC");
/// # std::fs::remove_file(path)?;
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn save_answers(path: impl AsRef<Path>, answers: &[Visibility]) -> io::Result<()> {
    let letter = |answer| match answer {
        Visibility::Visible => b"V",
        Visibility::Occluded => b"O",
        Visibility::ViewCulled => b"C",
    };
    write_atomically(path.as_ref(), |file| answers.iter().try_for_each(|&answer| file.write_all(letter(answer))))
}
