//! The Compose file passes on every setting.

use crate::harness::command;

const COMPOSE: &str = include_str!("../../docker/compose.yaml");
/// The stack decides these itself.
const FIXED: [&str; 4] = ["DISPATCH_LISTEN", "DISPATCH_ROLE", "DISPATCH_DATABASE_URL", "DISPATCH_DATA_DIR"];

#[test]
fn compose_passes_on_every_setting_of_serve() {
    let help = String::from_utf8(command().args(["serve", "--help"]).output().unwrap().stdout).unwrap();
    let variables = help.split("[env: ").skip(1).filter_map(|rest| rest.split(['=', ']']).next());
    let mut settings: Vec<&str> = variables.filter(|name| !FIXED.contains(name)).collect();
    let shared =
        COMPOSE.lines().skip_while(|line| !line.starts_with("x-settings:")).take_while(|line| !line.is_empty());
    let names = shared.filter_map(|line| line.trim().split(':').next());
    let mut passed: Vec<&str> = names.filter(|name| name.starts_with("DISPATCH_")).collect();
    settings.sort_unstable();
    passed.sort_unstable();
    assert!(settings.contains(&"DISPATCH_TILE_URL"), "{help}");
    assert_eq!(passed, settings, "list each under x-settings in docker/compose.yaml");
}
