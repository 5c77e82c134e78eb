//! Each file in `tests/cases`: a small plan, what is posted to it, and the right answers.

use serde_json::Value;

use crate::harness::{Call, Service};
use crate::remote::{Remote, project_file};
use crate::support::expect::unmet;
use crate::support::json::{list, text};
use crate::support::play::{Game, Product};

fn run(name: &str) {
    let (case, service) = (project_file(&format!("tests/cases/{}.json", name.replace('_', "-"))), Service::sqlite(&[]));
    let mut game = Game::start(Remote::new(&service.url), &case["plan"]).unwrap();
    assert_eq!(unmet(&case["expect"], &game.day, &Value::Null), [""; 0], "{}", case["about"]);
    // The checker follows a day only while its past stands and its orders stay whole.
    let mut is_rewritten = list(&case["plan"]["orders"]).iter().any(|order| order["splittable"] == true);
    for step in list(&case["steps"]) {
        let (action, body, expect) = (text(&step["post"]), &step["body"], &step["expect"]);
        if let Some(pointer) = expect["pointer"].as_str() {
            let problem = Call::new("POST", &format!("{}/{action}", game.product.url)).json(body).send().expect(422);
            assert!(
                list(&problem["errors"]).iter().any(|error| text(&error["pointer"]).starts_with(pointer)),
                "{problem}"
            );
        } else if action == "retract" || is_rewritten {
            let result = game.product.post(action, body).unwrap();
            (game.day, is_rewritten) = (game.day.trusting(&result["plan"]), true);
            assert_eq!(unmet(expect, &game.day, &result["report"]), [""; 0], "{body}");
        } else {
            let (before, result) = (game.day.clone(), game.post(action, body).unwrap());
            let after = before.after(action, body, &result).unwrap();
            assert_eq!(unmet(expect, &after, &result["report"]), [""; 0], "{}", body["search"]);
        }
        assert_eq!(game.product.stored(), game.day.version, "the stored version is the last one applied");
    }
}

macro_rules! cases {
    ($($name:ident)*) => {
        $(#[test]
        fn $name() {
            run(stringify!($name));
        })*

        #[test]
        fn every_file_is_a_test() {
            let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases")).unwrap();
            assert_eq!(files.count(), [$(stringify!($name)),*].len());
        }
    };
}

cases! {
    absorbed_event
    all_or_none
    arrival_names_another_van
    assign_beats_the_shift_end
    bad_events_change_nothing
    bike_and_van
    break_is_reported
    break_is_taken_in_the_jam
    breakdown_hand_over
    courier_waits_to_consolidate
    delay_moves_shipment
    depot_opens_late
    drift_adds_up
    driven_past_is_not_served
    earlier_window_is_not_met_at_its_last_second
    early_crew_eta_is_a_forecast
    early_finish_keeps_history
    emptied_at_the_tip
    empty_batch_changes_nothing
    eu_day_has_an_end
    even_work
    evening_reports_give_the_true_day
    goods_apart
    goods_brought_back_go_out_again
    goods_stay_aboard
    gps_drive_by_is_no_delivery
    gps_null_island
    gps_own_order
    gps_visit_counts_as_served
    history_is_kept
    impossible_fix_sends_no_van
    infeasible_plan_is_taken
    jam_lifted_rider_gets_off
    jam_now
    job_runs_long_on_site
    last_in_first_out
    late_beats_unassigned
    late_shipment_keeps_the_others
    leave_after_the_rush
    leave_earlier
    loading_is_on_duty
    loading_takes_time
    longer_service
    longest_ride
    lunch_is_not_dodged
    lunch_is_not_taken_twice
    mistyped_time
    most_stops
    moving_van_is_not_held_up
    needless_break
    new_delivery_needs_reload
    no_call_inside_the_promised_window
    no_road
    one_before_another
    one_call_at_one_address
    one_impossible_order
    one_way_ring
    other_way_round
    others_stay_put
    out_again
    paper_alliance
    paper_combined_disruption
    paper_first_plan
    paper_mixed_fleet
    paper_no_alliance
    park_once
    parked_near_the_door
    phone_back_online
    postponed_stop_does_not_park_the_van
    promise_is_kept
    reason_for_each_vehicle
    repaired_van
    rest_after_driving
    rider_does_not_wait_aboard
    rush_begins_mid_leg
    sealed_van_takes_no_new_stop
    second_window_does_not_park_the_van
    seconds_late_sends_no_van
    short_delay_keeps_the_day
    silence_drops_no_loaded_order
    slow_crew_is_learned
    standing_van_serves_nobody
    stranded_load_is_split
    two_start_together
    work_before_idling
    wrong_cancellation
    wrong_done
    yard_fix_is_no_departure
}
