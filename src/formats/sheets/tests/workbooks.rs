//! What a workbook can hold and a CSV file cannot.

use super::*;

/// Cells are parted by bars. `=` is a formula with no result, `@` marks a number in a time format, and `[` a duration.
fn workbook(sheets: &[(&str, &str, &[&str])]) -> Vec<u8> {
    const MAIN: &str = r#"xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main""#;
    const OFFICE: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut book = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, xml: String| {
        book.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        book.write_all(xml.as_bytes()).unwrap();
    };
    let (mut names, mut links) = (String::new(), String::new());
    for (number, (name, text, merged)) in sheets.iter().enumerate() {
        names += &format!(r#"<sheet name="{name}" sheetId="{}" r:id="s{number}"/>"#, number + 1);
        links +=
            &format!(r#"<Relationship Id="s{number}" Type="{OFFICE}/worksheet" Target="worksheets/{number}.xml"/>"#);
        let rows: String =
            text.lines().map(|line| format!("<row>{}</row>", String::from_iter(line.split('|').map(cell)))).collect();
        let merged: String = merged.iter().map(|cells| format!(r#"<mergeCell ref="{cells}"/>"#)).collect();
        let sheet =
            format!("<worksheet {MAIN}><sheetData>{rows}</sheetData><mergeCells>{merged}</mergeCells></worksheet>");
        add(&format!("xl/worksheets/{number}.xml"), sheet);
    }
    let root = format!(r#"<Relationship Id="b" Type="{OFFICE}/officeDocument" Target="xl/workbook.xml"/>"#);
    add("_rels/.rels", format!("<Relationships>{root}</Relationships>"));
    add("xl/workbook.xml", format!(r#"<workbook {MAIN} xmlns:r="{OFFICE}"><sheets>{names}</sheets></workbook>"#));
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>"));
    let styles = r#"<cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="46"/></cellXfs>"#;
    add("xl/styles.xml", format!("<styleSheet {MAIN}>{styles}</styleSheet>"));
    book.finish().unwrap().into_inner()
}

fn cell(text: &str) -> String {
    match text.split_at_checked(1) {
        None => "<c></c>".into(),
        Some(("=", formula)) => format!("<c><f>{formula}</f><v></v></c>"),
        Some(("@", days)) => format!(r#"<c s="1"><v>{days}</v></c>"#),
        Some(("[", days)) => format!(r#"<c s="2"><v>{days}</v></c>"#),
        _ => format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#),
    }
}

fn plan_of(sheets: &[(&str, &str, &[&str])]) -> Result<Value, String> {
    read(&[&workbook(sheets)], json!({"date": "2026-03-03", "vehicles": "1", "depot": "52,5", "shift": "7:00-17:00"}))
}

#[test]
fn a_merged_cell_holds_for_all_its_rows() {
    let sheet = "Orders\nid|lat|lon|Time\n|||from|to\nA|52.1|5.1|9:00|11:00\nB|52.2|5.2\n\nC|52.3|5.3";
    let merged = ["A1:E1", "A2:A3", "B2:B3", "C2:C3", "D2:E2", "D4:D5", "E4:E5", "A5:A6"];
    let plan = plan_of(&[("Day", sheet, &merged)]).unwrap();
    let all: Vec<_> = plan["orders"].as_array().unwrap().iter().map(windows).collect();
    assert_eq!(all, ["03T09:00 03T11:00", "03T09:00 03T11:00", ""]);
}

#[test]
fn a_formula_without_a_result_is_refused_where_it_matters() {
    let sheet = |weight| format!("id|lat|lon|weight|Margin\nA|52.1|5.1|{weight}|=D2*2\nTotal||=SUM(C2)|=SUM(D2)");
    assert_refused(plan_of(&[("Day", &sheet("=6*7"), &[])]), &["/orders/row/2", "sheet Day", "cell D2", "formula"]);
    let plan = plan_of(&[("Day", &sheet("42"), &[])]).unwrap();
    assert_eq!(
        plan["orders"],
        json!([{"id": "A", "quantity": 42, "delivery": {"location": {"lat": 52.1, "lon": 5.1}}}])
    );
    assert_warned(&plan, &["cell E2", "left out"]);
}

#[test]
fn a_time_on_the_calendars_first_day_is_that_time() {
    for (cells, expected) in [
        ("@1.375|@1.5", "03T09:00 03T12:00"),
        ("@0.75|@1", "03T18:00 04T00:00"),
        ("|@1", "03T00:00 04T00:00"),
        ("@0.0625|@0.125", "03T13:30 03T15:00"),
        ("[0.875|[1.125", "03T21:00 04T03:00"),
        ("1900-01-01 09:00:00|12/30/1899 1:00 PM", "03T09:00 03T13:00"),
    ] {
        let plan = plan_of(&[("Day", &format!("id|lat|lon|from|to\nA|52.1|5.1|{cells}"), &[])]).unwrap();
        assert_eq!(windows(&plan["orders"][0]), expected, "{cells}");
    }
}

#[test]
fn lists_of_customers_and_drivers_are_not_taken_for_the_day() {
    let plan = plan_of(&[
        ("Customers", "Name|Address|Phone\nMill|Quay 4|555", &[]),
        ("Today", "id|lat|lon\nA|52.1|5.1", &[]),
        ("Drivers", "Name|Address|Phone\nAda|Dam 1|556", &[]),
    ]);
    let plan = plan.unwrap();
    assert_eq!([each(&plan["orders"], "/id"), each(&plan["vehicles"], "/id")], [json!(["A"]), json!(["van"])]);
    assert_warned(&plan, &["sheet Customers", "left out"]);
}

#[test]
fn an_amount_that_is_merged_over_an_orders_items_counts_once() {
    let sheet = "order|lat|lon|weight|item\nA|52.1|5.1|30|Desk\n||||Chair";
    let plan = plan_of(&[("Day", sheet, &["A2:A3", "B2:B3", "C2:C3", "D2:D3"])]).unwrap();
    assert_eq!(each(&plan["orders"], "/quantity"), json!([30]));
}

#[test]
fn a_sheet_that_is_left_out_counts_against_no_limit() {
    let archive = format!("Remark\n{}", "x\n".repeat(100_001));
    let today = "id|lat|lon\nA|52.1|5.1";
    assert_eq!(
        each(&plan_of(&[("Archive", &archive, &[]), ("Today", today, &[])]).unwrap()["orders"], "/id"),
        json!(["A"])
    );
    let long = format!("{today}\n{archive}");
    assert_refused(plan_of(&[("Today", &long, &[])]), &["sheet Today", "limit of 100000 rows"]);
}
