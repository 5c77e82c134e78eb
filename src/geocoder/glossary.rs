//! Learns the other names of a result's street, town and country, by searching for those parts of the address.
//!
//! A result has only the map's own name for each. That the server found it proves little, since it also finds a house
//! by the names of the towns around. A town or a country is asked once, and then comes from the cache.

use super::candidate::Candidate;
use super::comparison::Comparison;
use super::spelling::words;

/// Enough for a street, a town and a country, and for two second tries.
const MAX_SEARCHES: usize = 5;

/// What `search` finds for the parts of the address that keep a likely building from fitting.
pub fn compile(
    query: &str,
    candidates: &[Candidate],
    mut search: impl FnMut(&str) -> Result<Vec<Candidate>, String>,
) -> Result<Vec<Candidate>, String> {
    let asked = words(query);
    let mut glossary = Vec::new();
    let mut searched = Vec::new();
    while searched.len() < MAX_SEARCHES {
        let comparisons = candidates.iter().map(|candidate| Comparison::new(&asked, candidate, &glossary));
        let mut open = comparisons.filter(Comparison::may_be_translated).flat_map(|it| open_parts(query, &it));
        let Some(part) = open.find(|part| !searched.contains(part)) else { break };
        glossary.extend(search(&part)?);
        searched.push(part);
    }
    Ok(glossary)
}

/// Each phrase that has open words, and then those words alone, since a phrase may hold two names.
fn open_parts(query: &str, comparison: &Comparison) -> Vec<String> {
    let mut parts = Vec::new();
    for line in query.rsplit(',') {
        let terms: Vec<_> = line.split_whitespace().collect();
        for phrase in terms.rsplit(|term| term.contains(char::is_numeric)) {
            let is_open = |term: &&str| words(term).iter().any(|word| word.len() > 1 && comparison.leaves_open(word));
            let open: Vec<_> = phrase.iter().copied().filter(is_open).collect();
            if !open.is_empty() {
                parts.extend([phrase.join(" "), open.join(" ")]);
            }
        }
    }
    parts
}
