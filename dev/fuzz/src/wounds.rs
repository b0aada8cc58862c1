//! Damage to a generated file. It is chosen before the file is, so that it takes the same bytes of every input.

use crate::input::Input;

/// For each: a place, a word to use, and which kind of damage it is.
pub struct Wounds(Vec<(usize, u32, usize)>);

impl Wounds {
    pub fn new(input: &mut Input<'_>) -> Self {
        let count = input.pick(&[0, 0, 0, 1, 1, 3]);
        Self((0..count).map(|_| (input.word() as usize, input.word(), input.below(4))).collect())
    }

    pub fn inflict(self, file: &mut Vec<u8>) {
        for (place, word, kind) in self.0 {
            let place = place % file.len();
            match kind {
                0 => file[place] ^= 1 << (word % 8),
                1 => file[place..].iter_mut().zip(word.to_le_bytes()).for_each(|(old, new)| *old = new),
                2 => file.insert(place, word as u8),
                _ => file.truncate(place + 1),
            }
        }
    }
}
