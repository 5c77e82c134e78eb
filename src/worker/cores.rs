//! Shares the free cores among the jobs that start together.

/// How many cores a job would take.
#[derive(Clone, Copy)]
pub enum Appetite {
    UpTo(usize),
    /// A long search that names no number of threads leaves a core for other plans' urgent jobs.
    AllButOne,
}

/// Gives each job one core, and deals out the rest in turn. There are no more jobs than `free` cores.
pub fn share(free: usize, appetites: &[Appetite]) -> Vec<usize> {
    let mut shares = vec![1; appetites.len()];
    let mut spare = free - appetites.len();
    loop {
        let before = spare;
        for (share, appetite) in shares.iter_mut().zip(appetites) {
            let takes_more = match *appetite {
                Appetite::UpTo(most) => spare > 0 && *share < most,
                Appetite::AllButOne => spare > 1,
            };
            if takes_more {
                *share += 1;
                spare -= 1;
            }
        }
        if spare == before {
            return shares;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Appetite::{AllButOne, UpTo};
    use super::share;

    #[test]
    fn never_gives_more_than_is_free_or_wanted() {
        assert_eq!(share(8, &[UpTo(usize::MAX)]), [8]);
        assert_eq!(share(8, &[UpTo(2), UpTo(64), UpTo(1)]), [2, 5, 1]);
        assert_eq!(share(2, &[UpTo(2), UpTo(2)]), [1, 1]);
        assert_eq!(share(8, &[UpTo(3)]), [3]);
    }

    #[test]
    fn a_long_search_leaves_a_core() {
        assert_eq!(share(4, &[AllButOne]), [3]);
        assert_eq!(share(1, &[AllButOne]), [1]);
    }
}
