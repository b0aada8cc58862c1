//! Rewrites an OBJ file in the plain form that `tobj` reads, and keeps track of where each line came from.
//!
//! On its own, `tobj` fills polylines as if they were faces, stops at trailing comments, continued lines and
//! attributes that do not matter here, and skips lines that it does not know, which shifts every later index.

use std::borrow::Cow;
use std::fmt::Write;

use anyhow::{Context, Result, bail, ensure};

use crate::model::{check_name, quoted, text};

/// The most corners in a face. Triangulation can take quadratic time.
const MAX_CORNERS: usize = 16_384;

/// How many `#` a name can hold and still be told from a comment after it.
const MAX_HASHES_IN_NAME: usize = 7;

/// Statements that leave the polygons as they are.
const IGNORED: &[&str] = &[
    "bevel",
    "bmat",
    "c_interp",
    "con",
    "cstype",
    "ctech",
    "curv2",
    "d_interp",
    "deg",
    "end",
    "hole",
    "lod",
    "maplib",
    "mg",
    "parm",
    "s",
    "scrv",
    "shadow_obj",
    "sp",
    "stech",
    "step",
    "t",
    "trace_obj",
    "trim",
    "usemap",
    "vc",
    "vn",
    "vp",
    "vt",
    "vw",
];

/// The object, groups and material that consecutive elements share. `tobj` sees each run as an object, named by its
/// index in [`Plain::runs`].
#[derive(Clone, Copy, Default)]
pub struct Run<'a> {
    /// The line of the `o` statement, which tells objects of one name apart.
    pub object_line: usize,
    pub object: &'a str,
    pub groups: &'a str,
    pub material: &'a str,
}

#[derive(Default)]
pub struct Plain<'a> {
    /// The `v` statements, then the elements, so that an element may come before its vertices.
    vertices: String,
    elements: String,
    vertex_count: usize,
    /// The greatest index, and the first line that has it.
    greatest_index: (usize, usize),
    pub runs: Vec<Run<'a>>,
    pub libraries: Vec<&'a str>,
    /// The first line with a free-form curve or surface.
    pub free_form_line: Option<usize>,
}

impl<'a> Plain<'a> {
    pub fn new(source: &'a str) -> Result<Self> {
        let mut plain = Self::default();
        let (mut lines, mut run, mut is_new_run) = (text::numbered_lines(source), Run::default(), true);
        while let Some((number, line)) = lines.next() {
            // Names and comments are never continued: a Windows path or a Shift JIS letter may end in a backslash.
            let (keyword, rest) = split_keyword(line);
            if matches!(keyword, "o" | "g" | "usemtl") {
                check_name(rest).with_context(|| format!("line {number}"))?;
            }
            match (keyword, rest) {
                ("o", object) => (run, is_new_run) = (Run { object_line: number, object, groups: "", ..run }, true),
                ("g", groups) => (run.groups, is_new_run) = (groups, true),
                ("usemtl", material) => (run.material, is_new_run) = (material, true),
                ("mtllib", names) => plain.libraries.push(names),
                _ => {
                    let mut statement = Cow::from(without_comment(line));
                    while statement.ends_with('\\') {
                        let (_, next) = lines.next().with_context(|| format!("it is cut off within line {number}"))?;
                        statement.to_mut().pop();
                        statement.to_mut().extend([" ", without_comment(next)]);
                    }
                    let (keyword, rest) = split_keyword(&statement);
                    if matches!(keyword, "f" | "fo" | "l" | "p") && std::mem::take(&mut is_new_run) {
                        writeln!(plain.elements, "o {}", plain.runs.len())?;
                        plain.runs.push(run);
                    }
                    plain.add(number, keyword, rest).with_context(|| format!("line {number}, {}", quoted(line)))?;
                }
            }
        }
        let ((index, line), count) = (plain.greatest_index, plain.vertex_count);
        ensure!(index <= count, "line {line} uses vertex {index}, but there are {count}");
        Ok(plain)
    }

    pub fn statements(&self) -> impl std::io::BufRead {
        std::io::Read::chain(self.vertices.as_bytes(), self.elements.as_bytes())
    }

    fn add(&mut self, line: usize, keyword: &str, rest: &str) -> Result<()> {
        match keyword {
            "v" => self.add_vertex(rest)?,
            "f" | "fo" => {
                let corners = self.indices(line, rest)?;
                ensure!(corners.len() >= 3, "a face needs three corners; the file may be cut off");
                ensure!(corners.len() <= MAX_CORNERS, "a face can have at most {MAX_CORNERS} corners");
                self.elements.push('f');
                corners.iter().try_for_each(|index| write!(self.elements, " {index}"))?;
                self.elements.push('\n');
            }
            // Lines and points add only to the bounds.
            "l" | "p" => self.indices(line, rest)?.iter().try_for_each(|index| writeln!(self.elements, "f {index}"))?,
            "curv" | "surf" => _ = self.free_form_line.get_or_insert(line),
            _ => ensure!(keyword.is_empty() || IGNORED.contains(&keyword), "it is not an OBJ statement"),
        }
        Ok(())
    }

    fn add_vertex(&mut self, numbers: &str) -> Result<()> {
        ensure!(!numbers.contains(','), "numbers need a decimal point, and spaces between them");
        let mut words = numbers.split_whitespace();
        self.vertices.push('v');
        // What follows is a colour, or a weight that only free-form surfaces use.
        for _ in 0..3 {
            let word = words.next().context("a vertex needs three coordinates; the file may be cut off")?;
            ensure!(word.parse().is_ok_and(f32::is_finite), "{} is not a finite number", quoted(word));
            self.vertices.extend([" ", word]);
        }
        ensure!(words.all(|word| word.parse::<f32>().is_ok()), "a vertex holds only numbers");
        self.vertices.push('\n');
        self.vertex_count += 1;
        Ok(())
    }

    /// The position indices, counted from 1 at the start of the file.
    fn indices(&mut self, line: usize, corners: &str) -> Result<Vec<usize>> {
        let mut resolve = |corner: &str| {
            let Ok(index @ (..=-1 | 1..)) = corner.split('/').next().unwrap_or(corner).parse::<isize>() else {
                bail!("{} is not a vertex's number, which counts from 1 or back from -1", quoted(corner));
            };
            let count = self.vertex_count;
            ensure!(
                index > 0 || index.unsigned_abs() <= count,
                "{index} reaches back past the first of {count} vertices"
            );
            let index = if index > 0 { index.unsigned_abs() } else { count + 1 - index.unsigned_abs() };
            if index > self.greatest_index.0 {
                self.greatest_index = (index, line);
            }
            Ok(index)
        };
        corners.split_whitespace().map(&mut resolve).collect()
    }
}

pub fn split_keyword(line: &str) -> (&str, &str) {
    line.split_once(char::is_whitespace).map_or((line, ""), |(keyword, rest)| (keyword, rest.trim_start()))
}

pub fn without_comment(line: &str) -> &str {
    line.split_once('#').map_or(line, |(statement, _)| statement.trim_end())
}

/// The possible readings of a name, longest first. Each `#` may be part of the name or the start of a comment.
pub fn readings(name: &str) -> impl Iterator<Item = &str> {
    let hashes: Vec<_> = name.match_indices('#').take(MAX_HASHES_IN_NAME + 1).collect();
    std::iter::once(name).chain(hashes.into_iter().rev().map(|(end, _)| name[..end].trim_end()))
}
