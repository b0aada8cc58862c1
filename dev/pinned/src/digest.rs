//! The result of one part of the workload: a hash of its buffers, and a hash of its answers.

use std::fmt;

use masked_occlusion::{DepthBuffer, Visibility};

use crate::random::mix;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Digest {
    buffers: u64,
    answers: u64,
    /// How many answers were visible, occluded and outside. These show that a part's queries are not trivial.
    counts: [u32; 3],
}

impl Digest {
    pub fn add_buffer(&mut self, buffer: &DepthBuffer) {
        self.buffers = mix(self.buffers ^ buffer.content_hash());
    }

    pub fn add_answers(&mut self, answers: &[Visibility]) {
        for answer in answers {
            let kind = match answer {
                Visibility::Visible => 0,
                Visibility::Occluded => 1,
                Visibility::ViewCulled => 2,
            };
            self.counts[kind] += 1;
            self.add_words([kind as u64]);
        }
    }

    pub fn add_words<W: Into<u64>>(&mut self, words: impl IntoIterator<Item = W>) {
        self.answers = words.into_iter().fold(self.answers, |hash, word| mix(!hash ^ word.into()));
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { buffers, answers, counts: [visible, occluded, outside] } = self;
        write!(f, "{buffers:016x} {answers:016x} {visible:5} visible {occluded:5} occluded {outside:5} outside")
    }
}
