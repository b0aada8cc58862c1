//! What `occlude cull` prints.

use std::cmp::Reverse;
use std::time::Duration;

use masked_occlusion::{DepthBuffer, Visibility};
use serde_json::{Value, json};

use super::check::{Findings, Pop};
use super::stage::Stage;
use super::{Args, Outcome};
use crate::common::describe_answers;
use crate::model::Camera;

/// The most cameras that the summary lists. `--json` lists them all.
const MAX_CAMERA_ROWS: usize = 20;
const MAX_POP_ROWS: usize = 100;

pub struct Report<'a> {
    pub args: &'a Args,
    pub stage: &'a Stage<'a>,
    pub cameras: &'a [Camera],
    pub buffer: &'a DepthBuffer,
    pub outcome: &'a Outcome,
    pub findings: Option<&'a Findings>,
}

impl Report<'_> {
    pub fn json(&self) -> Value {
        let Self { args, stage, cameras, buffer, outcome, findings } = self;
        let mut object = args.common.json_fields(buffer, &outcome.answers);
        object["pass_seconds"] = outcome.time.as_secs_f64().into();
        object["bake_seconds"] = stage.bake_time.as_secs_f64().into();
        object["pass_bytes"] = outcome.pass_bytes.into();
        object["buffer_bytes"] = buffer.memory_bytes().into();
        object["occluders"] = stage.occluders.into();
        object["occluder_triangles"] = stage.occluder_triangles.into();
        let rows = cameras.iter().zip(&outcome.statistics).map(|(camera, statistics)| {
            json!({
                "name": camera.name,
                "eye": camera.eye.to_array(),
                "visible": statistics.visible,
                "occluded": statistics.occluded,
                "view_culled": statistics.outside,
                "triangles_drawn": statistics.triangles_drawn,
            })
        });
        object["cameras"] = rows.collect();
        if args.list {
            object["list"] = self.list().map(|(name, answers)| json!({ "name": name, "answers": answers })).collect();
        }
        if let Some(findings) = findings {
            self.add_findings(&mut object, findings);
        }
        object
    }

    fn add_findings(&self, object: &mut Value, findings: &Findings) {
        let [width, height] = self.args.screen();
        object["screen_width"] = width.into();
        object["screen_height"] = height.into();
        object["check_seconds"] = findings.time.as_secs_f64().into();
        object["popped"] = findings.pops.len().into();
        object["hidden"] = findings.hidden.into();
        object["hidden_culled"] = findings.hidden_culled.into();
        let entry = |&Pop { camera, query, patch }: &Pop| {
            json!({
                "camera": self.cameras[camera].name,
                "name": self.stage.queries[query].name(),
                "answer_index": camera * self.stage.queries.len() + query,
                "pixels": patch.pixels,
                "rect": [patch.low.x, patch.low.y, patch.high.x, patch.high.y],
            })
        };
        object["pops"] = findings.pops.iter().map(entry).collect();
        for camera in 0..self.cameras.len() {
            object["cameras"][camera]["popped"] = findings.pops_of(camera).len().into();
        }
        if let Some((camera, _)) = findings.picture {
            object["check_image_camera"] = self.cameras[camera].name.as_str().into();
        }
    }

    pub fn summary(&self) -> String {
        let Self { args, stage, cameras, buffer, outcome, findings } = self;
        let milliseconds = |time: Duration| format!("{:.3} ms", time.as_secs_f64() * 1e3);
        let mut heading =
            format!("{}: {}x{}, {}", args.file.display(), buffer.width(), buffer.height(), buffer.backend());
        if args.common.threads > 1 {
            heading += &format!(", {} threads", args.common.threads);
        }
        if args.common.repeat > 1 {
            heading += &format!(", fastest of {} runs", args.common.repeat);
        }
        let (triangles, bake_time) = (stage.occluder_triangles, milliseconds(stage.bake_time));
        let made = if args.baked.is_some() { "loaded" } else { "baked" };
        let mut lines = vec![
            heading,
            format!("occluders  {}, with {triangles} triangles, {made} in {bake_time}", stage.occluders),
            format!("queries    {}", stage.queries.len()),
            format!("cameras    {}", cameras.len()),
            format!("pass       {} a camera", milliseconds(outcome.time.div_f64(cameras.len() as f64))),
            format!("answers    {}", describe_answers(&outcome.answers)),
            format!("hash       {:016x}", buffer.content_hash()),
            "\n  visible  occluded  view-culled  triangles drawn  camera".to_owned(),
        ];
        for (camera, row) in cameras.iter().zip(&outcome.statistics).take(MAX_CAMERA_ROWS) {
            let counts = format!("{:9}{:10}{:13}{:17}", row.visible, row.occluded, row.outside, row.triangles_drawn);
            lines.push(format!("{counts}  {}", printable(&camera.name)));
        }
        if cameras.len() > MAX_CAMERA_ROWS {
            lines.push(format!("  and {} more, which --json lists", cameras.len() - MAX_CAMERA_ROWS));
        }
        if args.list {
            lines.push(String::new());
            lines.extend(self.list().map(|(name, answers)| format!("{answers}  {}", printable(&name))));
        }
        lines.extend(findings.iter().flat_map(|findings| self.describe_findings(findings)));
        lines.join("\n")
    }

    fn describe_findings(&self, findings: &Findings) -> Vec<String> {
        let Findings { pops, hidden, hidden_culled, time, picture } = findings;
        let [width, height] = self.args.screen();
        let camera_name = |camera: usize| printable(&self.cameras[camera].name);
        let mut lines = vec![
            format!("\ncheck      drawn exactly at {width}x{height}, in {:.2} s", time.as_secs_f64()),
            match hidden {
                0 => "hidden     0".to_owned(),
                _ => {
                    let share = 100.0 * *hidden_culled as f64 / *hidden as f64;
                    format!("hidden     {hidden}, with {hidden_culled} culled ({share:.1}%)")
                }
            },
            format!("popped     {} culled but showing", pops.len()),
        ];
        if let Some((path, (camera, _))) = self.args.check_image.as_ref().zip(picture.as_ref()) {
            lines.push(format!("image      {}, from {}", path.display(), camera_name(*camera)));
        }
        if !pops.is_empty() {
            lines.push("\n   pixels  column    row  camera: query".to_owned());
        }
        let mut largest_first: Vec<_> = pops.iter().collect();
        largest_first.sort_by_key(|pop| Reverse(pop.patch.pixels));
        for &Pop { camera, query, patch } in largest_first.into_iter().take(MAX_POP_ROWS) {
            let (middle, query) = ((patch.low + patch.high) / 2, printable(&self.stage.queries[query].name()));
            lines.push(format!("{:9}{:8}{:7}  {}: {query}", patch.pixels, middle.x, middle.y, camera_name(camera)));
        }
        if pops.len() > MAX_POP_ROWS {
            lines.push(format!("  and {} more, which --json lists", pops.len() - MAX_POP_ROWS));
        }
        lines
    }

    /// Each query's name, and its letter for each camera.
    fn list(&self) -> impl Iterator<Item = (String, String)> {
        let queries = &self.stage.queries;
        let letter = |answer: &Visibility| match answer {
            Visibility::Visible => 'V',
            Visibility::Occluded => 'O',
            Visibility::ViewCulled => 'C',
        };
        let letters =
            move |index: usize| self.outcome.answers[index..].iter().step_by(queries.len()).map(letter).collect();
        queries.iter().enumerate().map(move |(index, query)| (query.name(), letters(index)))
    }
}

/// Replaces control characters, so that a name from a file cannot send escape sequences to the terminal.
fn printable(name: &str) -> String {
    name.replace(char::is_control, "\u{FFFD}")
}
