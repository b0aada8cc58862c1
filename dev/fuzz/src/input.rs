//! Turns the fuzzer's bytes into choices and numbers.
//!
//! A *tame* number is within the range that the caller asks for. A *wild* one has been replaced by an extreme or
//! arbitrary value.

use std::ops::Range;

const EDGE_CASES: [f32; 12] = [
    0.0,
    1.0,
    0.5,
    f32::EPSILON,
    f32::MIN_POSITIVE,
    1e-45,
    1e-19,
    1e19,
    16_777_216.0,
    f32::MAX,
    f32::INFINITY,
    f32::NAN,
];

pub struct Input<'a> {
    bytes: &'a [u8],
    /// A random stream that is XORed with the bytes, and used alone once they run out. Fuzzers often produce runs of
    /// one byte, which would otherwise make every triangle a point.
    mask: fastrand::Rng,
    /// Takes over from `bytes` in [`bulk`](Self::bulk).
    generator: Option<fastrand::Rng>,
    /// The chance, out of 256, that a number is wild.
    wildness: u8,
}

impl<'a> Input<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, mask: fastrand::Rng::with_seed(0), generator: None, wildness: 0 }
    }

    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// Restarts the mask, so that a call's bytes mean the same wherever the fuzzer moves them, and chooses the call's
    /// wildness. A single NaN decides a whole mesh query, so half of the calls have no wild numbers.
    pub fn begin_call(&mut self) {
        self.mask.seed(0);
        self.wildness = self.pick(&[0, 0, 0, 0, 3, 16, 64, 224]);
    }

    pub fn byte(&mut self) -> u8 {
        match &mut self.generator {
            Some(generator) => generator.u8(..),
            None => self.bytes.split_off_first().copied().unwrap_or(0) ^ self.mask.u8(..),
        }
    }

    pub fn word(&mut self) -> u32 {
        u32::from_le_bytes(self.array(Self::byte))
    }

    pub fn below(&mut self, end: usize) -> usize {
        let low = usize::from(self.byte());
        (if end > 256 { usize::from(self.byte()) << 8 | low } else { low }) % end.max(1)
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub fn array<T, const N: usize>(&mut self, mut make: impl FnMut(&mut Self) -> T) -> [T; N] {
        std::array::from_fn(|_| make(self))
    }

    /// Makes a list: either one to four items read from the bytes, or up to `most` items generated from a seed.
    pub fn bulk<T>(&mut self, most: usize, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        let is_seeded = self.generator.is_none() && self.one_in(3);
        let count = self.below(if is_seeded { most + 1 } else { 4 }) + usize::from(!is_seeded);
        if is_seeded {
            self.generator = Some(fastrand::Rng::with_seed(self.word().into()));
        }
        let items = (0..count).map(|_| make(self)).collect();
        self.generator.take_if(|_| is_seeded);
        items
    }

    /// Within `range`.
    pub fn tame(&mut self, range: Range<f32>) -> f32 {
        range.start + (range.end - range.start) * (self.below(1 << 16) as f32 / 65536.0)
    }

    /// Within `range`, unless it is wild.
    pub fn number(&mut self, range: Range<f32>) -> f32 {
        let number = self.tame(range);
        self.disturb(number)
    }

    /// Returns `number`, or if it is to be wild, a nearby float, another magnitude or sign, an edge case or arbitrary
    /// bits.
    pub fn disturb(&mut self, number: f32) -> f32 {
        if !self.is_wild() {
            return number;
        }
        match self.below(6) {
            0 => f32::from_bits(number.to_bits().wrapping_add_signed(self.below(9) as i32 - 4)),
            1 => number * 2.0_f32.powi(self.below(32) as i32 - 8),
            2 => number * 2.0_f32.powi(self.below(256) as i32 - 128),
            3 => -number,
            4 => self.pick(&EDGE_CASES) * self.pick(&[1.0, -1.0]),
            _ => f32::from_bits(self.word()),
        }
    }

    /// Returns a count, index or offset unchanged, or if it is to be wild, sometimes a value that is likely invalid.
    pub fn disturb_size(&mut self, size: usize) -> usize {
        if !(self.is_wild() && self.one_in(8)) {
            return size;
        }
        let any = self.word() as usize;
        self.pick(&[0, size + 1, size.wrapping_sub(1), any, u32::MAX as usize, usize::MAX / 4 + 1, usize::MAX])
    }

    fn is_wild(&mut self) -> bool {
        self.wildness > 0 && self.byte() > u8::MAX - self.wildness
    }
}
