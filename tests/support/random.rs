//! Seeded random numbers.

use std::cell::Cell;

use super::OnFailure;

thread_local! {
    static SEED: Cell<Option<u64>> = const { Cell::new(None) };
}

/// Runs `case` with `count` consecutive seeds, from the environment's `FIRST_SEED` or else from 0, and
/// names the seed that fails.
pub fn for_seeds(count: u64, mut case: impl FnMut(&mut Rng)) {
    let first = std::env::var("FIRST_SEED").map_or(0, |seed| seed.parse().expect("FIRST_SEED is a whole number"));
    for seed in first..first + count {
        let _seed = OnFailure(|| format!("seed {seed} failed; FIRST_SEED={seed} runs it first"));
        SEED.set(Some(seed));
        case(&mut Rng::new(seed));
    }
    SEED.set(None);
}

/// The seed that [`for_seeds`] is running on this thread.
pub fn current_seed() -> Option<u64> {
    SEED.get()
}

/// SplitMix64. Its floats come from exactly rounded operations, so a seed means the same everywhere.
pub struct Rng(u64);

impl Rng {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    pub fn below(&mut self, end: usize) -> usize {
        (self.bits() % end as u64) as usize
    }

    /// Both ends are included.
    pub fn int(&mut self, low: i64, high: i64) -> i64 {
        low + (self.bits() % (high - low + 1) as u64) as i64
    }

    pub fn float(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * ((self.bits() >> 40) as f32 / (1 << 24) as f32)
    }

    /// A number from `-reach` to `reach`.
    pub fn around_zero(&mut self, reach: f32) -> f32 {
        self.float(-reach, reach)
    }

    /// A normal float from 2^`low` up to 2^`high`, as likely in each octave.
    pub fn magnitude(&mut self, low: i64, high: i64) -> f32 {
        f32::from_bits(((self.int(low, high - 1) + 127) << 23 | self.int(0, (1 << 23) - 1)) as u32)
    }

    pub fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}
