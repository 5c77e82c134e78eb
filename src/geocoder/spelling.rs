//! Addresses as words that can be compared, however they are abbreviated.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Each word stands for the first of its group.
const SAME: &str = "st street str strasse straat saint sankt sint,ave avenue av avenida avda,rd road,blvd boulevard bd,\
    dr drive doktor,ln lane,ct court,pl place platz plein plaza,sq square,hwy highway,pkwy parkway,ter terrace,\
    cir circle,trl trail,cres crescent,mt mount,ft fort,c calle,n north,s south,e east,w west,ne northeast,nw northwest,\
    se southeast,sw southwest,us usa,gb uk";
/// German and Dutch join these to a street's name.
const ENDINGS: [&str; 6] = ["strasse", "straat", "str", "platz", "plein", "pl"];
/// Words that people put in or leave out as they please.
const PARTICLES: &str = "de du des del la le les d l van der den of the no nr 号 市 省 区";
/// What follows one of these is a door inside the building, which the map does not have.
const UNITS: &str = "suite ste apt apartment unit floor room";

fn is_listed(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// The address without what would only keep a geocoder from finding the building.
pub fn query(address: &str) -> String {
    let line = |(index, line): (usize, &str)| {
        let mut kept = Vec::new();
        let mut words = line.split_whitespace().peekable();
        while let Some(word) = words.next() {
            let is_door = |next: &&str| next.len() == 1 || next.contains(|c: char| c.is_ascii_digit());
            let is_unit = word == "#" || is_listed(UNITS, &word.trim_end_matches('.').to_lowercase());
            let may_be_door = index > 0 || !kept.is_empty();
            if !(is_unit && words.next_if(is_door).is_some() || word.starts_with('#') && may_be_door) {
                let may_be_postcode = index > 0 && kept.is_empty();
                kept.push(without_zip_extension(if may_be_postcode { without_country_prefix(word) } else { word }));
            }
        }
        kept.join(" ")
    };
    let lines = address.split([',', '\n']).enumerate().map(line).filter(|line| !line.is_empty());
    lines.collect::<Vec<_>>().join(", ")
}

/// `78701-1234` is on the map as `78701`.
fn without_zip_extension(word: &str) -> &str {
    let is_digits = |text: &str, count| text.len() == count && text.bytes().all(|byte| byte.is_ascii_digit());
    word.split_once('-').filter(|(zip, rest)| is_digits(zip, 5) && is_digits(rest, 4)).map_or(word, |(zip, _)| zip)
}

/// `D-80331` is on the map as `80331`.
fn without_country_prefix(word: &str) -> &str {
    let is_prefixed = |(country, code): &(&str, &str)| {
        (1..=2).contains(&country.len())
            && country.bytes().all(|byte| byte.is_ascii_uppercase())
            && (4..=5).contains(&code.len())
            && code.bytes().all(|byte| byte.is_ascii_digit())
    };
    word.split_once('-').filter(is_prefixed).map_or(word, |(_, code)| code)
}

/// A name, and each of its halves if it is in two languages, as `Rue Neuve - Nieuwstraat` is.
pub fn languages(name: &str) -> impl Iterator<Item = &str> {
    [" - ", " – ", " / ", ";"].into_iter().flat_map(move |mark| name.split(mark))
}

/// In lower case and without accents or particles. Digits stand apart from letters, and each Chinese character alone.
pub fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut before = ' ';
    for character in text.nfkd().filter(|c| !is_combining_mark(*c)).flat_map(char::to_lowercase) {
        let is_chinese = |c: char| ('\u{4e00}'..='\u{9fff}').contains(&c);
        if is_chinese(character) || is_chinese(before) || character.is_numeric() != before.is_numeric() {
            spaced.push(' ');
        }
        spaced.push(if character.is_alphanumeric() { character } else { ' ' });
        before = character;
    }
    let spaced = spaced.replace('ß', "ss");
    let parts = spaced.split_whitespace().filter(|word| !is_listed(PARTICLES, word)).flat_map(|word| {
        let joined = ENDINGS.iter().find_map(|ending| Some([word.strip_suffix(ending)?, ending]));
        joined.unwrap_or([word, ""])
    });
    parts.filter(|word| !word.is_empty()).map(usual_form).collect()
}

fn usual_form(word: &str) -> String {
    let group = SAME.split(',').find(|group| is_listed(group, word));
    // An umlaut may be typed as two letters.
    let word = group.and_then(|group| group.split(' ').next()).unwrap_or(word);
    word.replace("ae", "a").replace("oe", "o").replace("ue", "u")
}
