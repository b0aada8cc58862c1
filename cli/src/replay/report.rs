//! What a replay prints.

use std::time::Duration;

use masked_occlusion::{DepthBuffer, Statistics, Visibility};
use serde_json::Value;

use super::Args;
use super::timed::Times;
use crate::common::describe_answers;

pub struct Report<'a> {
    pub args: &'a Args,
    pub buffer: &'a DepthBuffer,
    pub answers: &'a [Visibility],
    pub times: Times,
    pub statistics: Option<Statistics>,
}

impl Report<'_> {
    pub fn json(&self) -> Value {
        let mut object = self.args.common.json_fields(self.buffer, self.answers);
        object["render_seconds"] = self.times.render.as_secs_f64().into();
        object["query_seconds"] = self.times.query.as_secs_f64().into();
        if let Some(statistics) = &self.statistics {
            object["statistics"] = named_counts(statistics).into_iter().collect();
        }
        object
    }

    pub fn summary(&self) -> String {
        let Self { args, buffer, answers, times, statistics } = self;
        let milliseconds = |time: Duration| format!("{:.3} ms", time.as_secs_f64() * 1e3);
        let runs = match args.common.repeat {
            1 => "one run".to_owned(),
            repeat => format!("fastest of {repeat} runs"),
        };
        let runs = match args.common.threads {
            1 => runs,
            threads => format!("{threads} threads, {runs}"),
        };
        let mut lines = vec![
            format!("{}: {}x{}, {}, {runs}", args.file.display(), buffer.width(), buffer.height(), buffer.backend()),
            format!("render   {}", milliseconds(times.render)),
            format!("query    {}", milliseconds(times.query)),
            format!("answers  {}", if answers.is_empty() { "no queries".into() } else { describe_answers(answers) }),
            format!("hash     {:016x}", buffer.content_hash()),
        ];
        let counts = statistics.iter().flat_map(named_counts);
        lines.extend(counts.map(|(name, count)| format!("{:<21}{count:>10}", name.replace('_', " "))));
        lines.join("\n")
    }
}

fn named_counts(statistics: &Statistics) -> [(&'static str, u64); 7] {
    [
        ("draws", statistics.draws),
        ("triangles_submitted", statistics.triangles_submitted),
        ("triangles_clipped", statistics.triangles_clipped),
        ("triangles_rasterized", statistics.triangles_rasterized),
        ("rect_queries", statistics.rect_queries),
        ("mesh_queries", statistics.mesh_queries),
        ("triangles_tested", statistics.triangles_tested),
    ]
}
