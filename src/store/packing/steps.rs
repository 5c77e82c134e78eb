//! The byte that says how one token follows from what is known, and what both the writer and the reader remember.

/// Moves to another place in the earlier text. It is no token, and no [`Step`] has this byte.
pub const JUMP: u8 = 0xff;

const RECENT_VALUES: usize = 14;
const RECENT_DIFFERENCES: usize = 6;
/// The [`Step::difference`] of one that is written out.
pub const NEW_DIFFERENCE: u8 = RECENT_DIFFERENCES as u8 + 1;

/// A token's value is a reference plus a difference. The byte of a token that has not changed is zero.
#[derive(Clone, Copy)]
pub struct Step {
    /// Otherwise it has the word of its counterpart in the earlier text.
    pub has_new_word: bool,
    /// 0 for its counterpart's value, or else which of the recent values.
    pub reference: u8,
    /// 0 for none, or else which of the recent differences, or [`NEW_DIFFERENCE`].
    pub difference: u8,
}

impl Step {
    pub fn byte(self) -> u8 {
        (u8::from(self.has_new_word) << 7) | (self.reference << 3) | self.difference
    }

    pub fn of(byte: u8) -> Self {
        Self { has_new_word: byte >> 7 == 1, reference: (byte >> 3) & 0xf, difference: byte & 0x7 }
    }
}

/// The latest come first.
#[derive(Default)]
pub struct Recent {
    values: [i64; RECENT_VALUES],
    differences: [i64; RECENT_DIFFERENCES],
}

impl Recent {
    /// Each [`Step::reference`] with its value.
    pub fn references(&self, counterpart: i64) -> impl Iterator<Item = (u8, i64)> + Clone {
        (0..).zip(std::iter::once(counterpart).chain(self.values.iter().copied()))
    }

    pub fn reference(&self, reference: u8, counterpart: i64) -> Option<i64> {
        if reference == 0 { Some(counterpart) } else { self.values.get(usize::from(reference) - 1).copied() }
    }

    /// The [`Step::difference`] of one that need not be written out.
    pub fn code_of(&self, difference: i64) -> Option<u8> {
        if difference == 0 {
            return Some(0);
        }
        self.differences.iter().position(|&known| known == difference).map(|place| place as u8 + 1)
    }

    /// For any code but [`NEW_DIFFERENCE`].
    pub fn difference(&self, code: u8) -> i64 {
        if code == 0 { 0 } else { self.differences[usize::from(code) - 1] }
    }

    pub fn note(&mut self, step: Step, difference: i64, value: i64) {
        self.values.copy_within(..RECENT_VALUES - 1, 1);
        self.values[0] = value;
        if step.difference != 0 {
            self.differences.copy_within(..usize::from(step.difference).min(RECENT_DIFFERENCES) - 1, 1);
            self.differences[0] = difference;
        }
    }
}

/// Most differences are whole numbers, hundredths or thousandths, and are stored in that unit.
const UNITS: [i64; 4] = [1_000_000, 10_000, 1000, 1];

/// The smaller and the rounder a difference is, the smaller is this.
pub fn folded(difference: i64) -> u128 {
    let unit = UNITS.iter().position(|unit| difference % unit == 0).unwrap_or(UNITS.len() - 1);
    let count = difference / UNITS[unit];
    (u128::from(count.unsigned_abs()) << 3) | (u128::from(count < 0) << 2) | unit as u128
}

pub fn unfolded(folded: u128) -> Option<i64> {
    let size = i64::try_from(folded >> 3).ok()?.checked_mul(UNITS[(folded & 3) as usize])?;
    Some(if folded & 4 == 0 { size } else { -size })
}

/// Seven bits a byte, the lowest first. The high bit says that more follow.
pub fn put_number(bytes: &mut Vec<u8>, mut number: u128) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

pub fn take_number(bytes: &mut &[u8]) -> Option<u128> {
    let own = bytes.split_off(..=bytes.iter().position(|&byte| byte < 0x80)?)?;
    Some(own.iter().rev().fold(0, |number, byte| (number << 7) | u128::from(byte & 0x7f)))
}
