//! Small workbooks that would swell in memory, sent to a process that has little.
#![cfg(target_os = "linux")]

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::memory::{capped_service, still_works};
use crate::harness::{Reply, Service};

/// The XML inside the main element of each part.
#[derive(Default)]
struct Workbook {
    rows: String,
    merges: String,
    texts: String,
    styles: String,
}

impl Workbook {
    /// Orders with only an id and a place in cells of their own. `more` ends each row, and `names` the header.
    fn of_orders(count: usize, names: &str, more: &str) -> Self {
        let header = ["id", "lat", "lon"].map(text).concat();
        let row = |id| format!("<row><c><v>{id}</v></c><c><v>52.1</v></c><c><v>5.1</v></c>{more}</row>");
        Self {
            rows: format!("<row>{header}{names}</row>{}", String::from_iter((0..count).map(row))),
            ..Self::default()
        }
    }

    fn post(self, service: &Service) -> Reply {
        const OFFICE: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        let link = |kind, target| {
            format!(r#"<Relationships><Relationship Id="a" Type="{OFFICE}/{kind}" Target="{target}"/></Relationships>"#)
        };
        let Self { rows, merges, texts, styles } = self;
        let sheets = r#"<sheets><sheet name="Day" sheetId="1" r:id="a"/></sheets>"#;
        let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
        for (name, xml) in [
            ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
            ("xl/_rels/workbook.xml.rels", link("worksheet", "sheet.xml")),
            ("xl/workbook.xml", format!(r#"<workbook xmlns:r="{OFFICE}">{sheets}</workbook>"#)),
            ("xl/sharedStrings.xml", format!("<sst>{texts}</sst>")),
            ("xl/styles.xml", format!("<styleSheet>{styles}</styleSheet>")),
            (
                "xl/sheet.xml",
                format!("<worksheet><sheetData>{rows}</sheetData><mergeCells>{merges}</mergeCells></worksheet>"),
            ),
        ] {
            archive.start_file(name, SimpleFileOptions::default().compression_level(Some(1))).unwrap();
            archive.write_all(xml.as_bytes()).unwrap();
        }
        let path = "/v1/plans?format=xlsx&time_zone=UTC&date=2026-03-03&vehicles=1&depot=52,5";
        service.call("POST", path).body("application/octet-stream", archive.finish().unwrap().into_inner()).send()
    }
}

fn text(text: &str) -> String {
    format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#)
}

#[test]
fn a_workbook_past_a_limit_is_refused_before_it_takes_the_memory() {
    let one_order = || Workbook::of_orders(1, "", "");
    let long = "x".repeat(30_000);
    let remark = text("Remark");

    let mut repeated = Workbook::of_orders(20_000, &remark, r#"<c t="s"><v>0</v></c>"#);
    repeated.texts = format!("<si><t>{long}</t></si>");
    let mut merged = Workbook::of_orders(20_000, &(0..250).map(|at| text(&format!("h{at}"))).collect::<String>(), "");
    let letters = || ('A'..='H').flat_map(|first| ('A'..='Z').map(move |second| format!("{first}{second}")));
    merged.merges = letters().map(|column| format!(r#"<mergeCell ref="{column}1:{column}20001"/>"#)).collect();
    let font = format!(r#"<fonts><font><name val="{long}"/></font></fonts>"#);
    let formats = |count| format!("<cellXfs>{}</cellXfs>", r#"<xf fontId="0"/>"#.repeat(count));

    let service = capped_service();
    for (workbook, limit) in [
        (repeated, "32000000 bytes of text"),
        (merged, "1000000 filled cells"),
        (Workbook { texts: "<si/>".repeat(1_000_001), ..one_order() }, "1000000 different texts"),
        (Workbook { styles: formats(150_001), ..one_order() }, "150000 cell formats"),
        (Workbook { styles: font + &formats(60_000), ..one_order() }, "bytes of cell formats"),
        (Workbook { merges: " ".repeat(128 << 20), ..one_order() }, "unpacked bytes"),
    ] {
        let refusal = workbook.post(&service).expect(422);
        assert!(refusal["detail"].as_str().unwrap().contains(limit), "{refusal}");
    }
    still_works(&service);
}

#[test]
fn empty_cells_count_against_no_limit() {
    let far = |cell: String| cell.replacen("<c", r#"<c r="IV1""#, 1);
    let mut sparse = Workbook::of_orders(0, &far(text("Remark")), "");
    let row = |row| {
        format!(r#"<row><c><v>{row}</v></c><c><v>52.1</v></c><c><v>5.1</v></c><c r="IV{row}"><v>1</v></c></row>"#)
    };
    sparse.rows.extend((2..20_002).map(row));
    let plan = sparse.post(&capped_service()).expect(201);
    assert_eq!(plan["unassigned"].as_array().unwrap().len(), 20_000);
}
