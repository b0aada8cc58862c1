//! Seeded numbers, made with exactly rounded operations only.

/// SplitMix64's finalizer.
pub fn mix(word: u64) -> u64 {
    let word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ word >> 31
}

/// Hashes a counter.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, end: usize) -> usize {
        self.0 += 1;
        (mix(mix(self.0)) % end as u64) as usize
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// Numbers from `-reach` to `reach`.
    pub fn within<const N: usize>(&mut self, reach: f32) -> [f32; N] {
        [(); N].map(|()| (self.below(1 << 24) as f32 / (1 << 23) as f32 - 1.0) * reach)
    }

    /// A number from 2^`low` up to 2^`high`, with every exponent equally likely.
    pub fn scale(&mut self, low: i32, high: i32) -> f32 {
        f32::from_bits((((low + 127) as u32) << 23) + self.below(((high - low) as usize) << 23) as u32)
    }

    /// Replaces up to three numbers with those on which CPUs disagree in `min`, `max` and conversion to integers.
    pub fn spoil(&mut self, numbers: &mut [f32]) {
        for _ in 0..=self.below(3) {
            let [tiny, huge] = [self.scale(-126, -10), self.scale(10, 128)];
            let odd = self.pick(&[f32::NAN, f32::INFINITY, f32::MAX, 0.0, 1e-42, tiny, huge, huge]);
            numbers[self.below(numbers.len())] = self.pick(&[odd, -odd]);
        }
    }
}
