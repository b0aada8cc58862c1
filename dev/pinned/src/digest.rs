//! What a part of the workload leaves: a hash of its buffers, and one of its answers.

use std::fmt;

use masked_occlusion::{DepthBuffer, Visibility};

use crate::random::mix;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Digest {
    buffers: u64,
    answers: u64,
    /// How many were visible, occluded and outside. It shows that a part asks about something.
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
