//! A vehicle's skills. Where each customer admits only some vehicles, a vehicle has hundreds.

/// A bit for each skill's number.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct SkillSet(Vec<u64>);

impl SkillSet {
    pub fn new(skills: &[u32]) -> Self {
        let mut words = vec![0; skills.iter().max().map_or(0, |&last| Self::place(last).0 + 1)];
        skills.iter().map(|&skill| Self::place(skill)).for_each(|(word, bit)| words[word] |= bit);
        Self(words)
    }

    #[inline]
    pub fn covers(&self, needed: &[u32]) -> bool {
        needed
            .iter()
            .map(|&skill| Self::place(skill))
            .all(|(word, bit)| self.0.get(word).is_some_and(|own| own & bit != 0))
    }

    #[inline]
    fn place(skill: u32) -> (usize, u64) {
        ((skill / u64::BITS) as usize, 1 << (skill % u64::BITS))
    }
}
