//! Headers as programs write them: a known name with words around it, as in `vehicle_capacity` and `dst_lat`.

use super::columns::{Key, Kind, Role, is_listed};
use super::names;

/// What each such word adds to a name's rank, so that the name yields to a plainer one.
pub const QUALIFIED: usize = 300;

/// A longer header is a sentence.
const MOST_WORDS: usize = 6;

/// Words that may stand around a name, and the columns whose meaning they leave as it is.
struct Qualifier {
    words: &'static str,
    allows: fn(Role) -> bool,
    may_follow: bool,
    is_pickup: bool,
}

const fn before(words: &'static str, allows: fn(Role) -> bool) -> Qualifier {
    Qualifier { words, allows, may_follow: false, is_pickup: false }
}

const fn around(words: &'static str, allows: fn(Role) -> bool) -> Qualifier {
    Qualifier { may_follow: true, ..before(words, allows) }
}

/// Of two columns with one meaning, that with the earlier qualifier has it.
fn qualifiers(kind: Kind) -> &'static [Qualifier] {
    use Role::*;
    const ORDERS: &[Qualifier] = &[
        around(names::DESTINATION, |role| is_at_a_stop(role) || is_contact(role)),
        Qualifier { is_pickup: true, ..around(names::ORIGIN, is_at_a_stop) },
        // An order's date is when it was placed, its state is its status, and it is shipped before it is due.
        before(names::ORDER_SUBJECTS, |role| !matches!(role, Date | State | Type | Category | Locked | Sequence)),
        around("ship shipping", |role| is_place(role) || is_contact(role)),
        around(names::POSITION, |role| is_at_a_stop(role) || role == Name),
        around("requested required preferred", |role| role.is_time() || role == Skills),
        around("ordered purchased line", Role::is_goods),
        before("sales", |role| role == Id),
        around("units", |role| role == Quantity),
        // An item's weight may be that of one piece.
        before(names::ITEM_SUBJECTS, |role| matches!(role, Quantity | Pallets)),
    ];
    const VEHICLES: &[Qualifier] = &[
        before(names::VEHICLE_SUBJECTS, |role| role != Date),
        around("start origin src source home depot base garage", |role| is_place(role) || role == Depot),
        around(names::POSITION, is_place),
        around("units", |role| role == Quantity),
        before("driver shift route tour", |role| {
            role.is_time()
                || role.is_duration()
                || matches!(role, Skills | BreakStart | BreakEnd | MaxStops | MaxDistance)
        }),
    ];
    const DEPOTS: &[Qualifier] = &[around(names::DEPOT_SUBJECTS, |_| true), around(names::POSITION, |_| true)];
    [ORDERS, VEHICLES, DEPOTS][kind as usize]
}

fn is_place(role: Role) -> bool {
    role.is_coordinate() || role.is_address()
}

fn is_at_a_stop(role: Role) -> bool {
    is_place(role) || role.is_time() || matches!(role, Role::Service | Role::Setup)
}

fn is_contact(role: Role) -> bool {
    matches!(role, Role::Name | Role::Phone | Role::Note)
}

/// The words that say only what a table of that kind lists.
pub fn subjects(kind: Kind) -> &'static str {
    [names::ORDER_SUBJECTS, names::VEHICLE_SUBJECTS, names::DEPOT_SUBJECTS][kind as usize]
}

/// Takes a word off either end, and asks `read` what the rest means.
pub fn qualified(
    words: &[String],
    kind: Kind,
    read: impl Fn(&[String]) -> Option<(Key, usize)>,
) -> Option<(Key, usize)> {
    if !(2..=MOST_WORDS).contains(&words.len()) {
        return None;
    }
    let (first, after) = words.split_first()?;
    let (last, ahead) = words.split_last()?;
    if let ([name], true) = (after, is_listed(subjects(kind), first)) {
        match &**name {
            "no" | "nr" | "num" | "number" => return Some((Role::Id.into(), QUALIFIED)),
            "code" if kind != Kind::Orders => return Some((Role::Id.into(), QUALIFIED + 1)),
            // These are an order's price, and what an empty vehicle weighs.
            "amount" => return None,
            "weight" | "gewicht" if kind == Kind::Vehicles => return None,
            _ => {}
        }
    }
    // An export of linked records names the way to each, as in `Stock Moves/Demand`.
    if let Some(at) = ahead.iter().position(|word| is_listed(names::LINES, word)) {
        let (key, rank) = read(&words[at + 1..]).filter(|(key, _)| key.role == Role::Quantity)?;
        return Some((key, rank + QUALIFIED));
    }
    qualifiers(kind).iter().enumerate().find_map(|(place, qualifier)| {
        let leads = is_listed(qualifier.words, first).then_some(after);
        let follows = (qualifier.may_follow && is_listed(qualifier.words, last)).then_some(ahead);
        let (mut key, rank) = read(leads.or(follows).filter(|rest| *rest != ["amount"])?)?;
        key.is_pickup |= qualifier.is_pickup;
        (qualifier.allows)(key.role).then_some((key, rank + QUALIFIED * (1 + place)))
    })
}

/// Reads a name that has one word for a start or an end among words for a time, as `TW_START` and `work_begin_time` have.
pub fn edge_of_hours(words: &[String], kind: Kind) -> Option<(Key, usize)> {
    let digits: Vec<_> = words.iter().flat_map(|word| word.matches(|c: char| c.is_ascii_digit())).collect();
    let window = match digits[..] {
        [] => 1,
        [digit] => digit.parse().ok().filter(|window| *window == 1 || *window > 1 && kind == Kind::Orders)?,
        _ => return None,
    };
    let letters = words.iter().map(|word| word.trim_matches(|c: char| c.is_ascii_digit()));
    let edges: Vec<_> = letters.filter(|word| !word.is_empty() && !is_listed(names::ABOUT_HOURS, word)).collect();
    let role = match (&edges[..], kind) {
        (["earliest"] | ["earliest", "start"], Kind::Orders) => Role::Earliest,
        (["latest"] | ["latest", "start" | "end"], Kind::Orders) => Role::Latest,
        (["earliest", "start" | "departure"], Kind::Vehicles) => Role::Start,
        (["latest", "end" | "finish" | "return"], Kind::Vehicles) => Role::End,
        ([edge], _) if is_listed(names::STARTS, edge) => Role::Start,
        ([edge], _) if is_listed(names::ENDS, edge) => Role::End,
        _ => return None,
    };
    Some((Key { role, is_pickup: false, window }, QUALIFIED + words.len()))
}
