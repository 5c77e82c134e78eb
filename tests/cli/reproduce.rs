//! `reproduce`, at a small effort and on instances that can be worked out by hand.

use std::fs;

use crate::Desk;

/// Two customers on one road, 30 and 40 km out. The nearer wants a later time, so one van drives 80 km either way.
const SOLOMON: &str = "R101\nVEHICLE\nNUMBER CAPACITY\n2 10\nCUSTOMER\n\
                       0 0 0 0 0 900 0\n1 30 0 1 100 110 0\n2 40 0 1 40 50 0\n";
const LILIM: &str = "2 10 1\n0 0 0 0 0 900 0 0 0\n1 30 0 1 0 900 0 0 2\n2 40 0 -1 0 900 0 1 0\n";
/// Customer 42 is reached in minute 60, and its window moves to end in minute 58.
const CORDEAU: &str = "6 1 2 1\n500 10\n1 30 0 0 1 1 0 30 40\n42 60 0 0 1 1 0 60 70\n3 0 0 0 0 0 0 0 900\n";

fn row<'a>(out: &'a str, start: &str) -> Vec<&'a str> {
    let line = out.lines().find(|line| line.starts_with(start)).unwrap_or_else(|| panic!("no {start} in {out}"));
    line.split("  ").map(str::trim).filter(|cell| !cell.is_empty()).collect()
}

#[test]
fn the_examples_need_no_data_and_reach_their_optima() {
    let out = Desk::new().run("reproduce examples --only alliance,first --effort 0.02", "", 0).out;
    assert_eq!(row(&out, "first plan")[1..3], ["585.77", "522.34"]);
    assert_eq!(row(&out, "alliance")[1..3], ["546.35", "505.57"]);
    assert!(!out.contains("mixed fleet"));
}

#[test]
fn instances_are_found_in_subfolders_and_in_either_case() {
    let desk = Desk::new();
    fs::create_dir(desk.path("sets")).unwrap();
    for (name, text) in [("sets/r101.TXT", SOLOMON), ("lc101.txt", LILIM), ("pr01", CORDEAU)] {
        fs::write(desk.path(name), text).unwrap();
    }
    let out = desk.run("reproduce --data . --only r101,lc101,pr01 --effort 0.01", "", 0).out;
    assert_eq!(row(&out, "R101")[2..], ["1", "80.00", "100.0%", "yes"]);
    assert_eq!(row(&out, "lc101")[2..4], ["1", "80.00"]);
    assert_eq!(row(&out, "pr01")[1..3], ["vns", "2.0 ± 0.0"]);
    assert!(out.contains("vns wins 0 against"), "a tie is no win: {out}");
}

#[test]
fn missing_instances_are_named_before_anything_runs() {
    let desk = Desk::new();
    let ran = desk.run("reproduce", "", 2);
    assert!(ran.out.is_empty() && ran.err.contains("Give --data"), "{}", ran.err);
    assert!(desk.run("reproduce lilim --data .", "", 2).err.contains("no lc101.txt (56 missing"));
    assert!(desk.run("reproduce lilim --data nowhere", "", 1).err.contains("nowhere"));
    assert!(desk.run("reproduce shipments --only lc", "", 2).err.contains("matches no row"));
}
