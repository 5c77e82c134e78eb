//! Headers, times and units in each language that is listed.

use std::collections::HashSet;

use super::super::columns::{Kind, names_of};
use super::*;
use crate::formats::text::folded;

#[test]
fn each_name_is_listed_once_and_as_it_is_compared() {
    for kind in Kind::ALL {
        let mut seen = HashSet::new();
        for name in names_of(kind).flat_map(|(_, names)| names.split_whitespace()) {
            assert!(seen.insert(name) && folded(name) == name, "{name} in {kind:?}");
        }
    }
}

#[test]
fn the_same_day_in_every_language() {
    let days = [
        (
            "Auftrag;Kunde;Breitengrad;Längengrad;Liefertag;Lieferzeit;Gewicht in kg;Entladezeit (Min.);Telefon",
            "Di, 3. März 2026;zwischen 9 und 11 Uhr",
            "Fahrzeug;Zuladung (t);Dienstbeginn;Dienstende;Pausendauer;Koordinaten",
            "1 Std.",
        ),
        (
            "Opdracht;Klant;Breedtegraad;Lengtegraad;Bezorgdatum;Venstertijd;Gewicht (kg);Lostijd (minuten);Telefoon",
            "dinsdag 3 maart 2026;tussen 9 en 11 uur",
            "Kenteken;Laadvermogen (t);Begin dienst;Einde dienst;Pauze;Coördinaten",
            "1 uur",
        ),
        (
            "N° de commande;Client;Latitude;Longitude;Date de livraison;Plage horaire;Poids en kg;Temps d'arrêt (min);Téléphone",
            "mardi 3 mars 2026;de 9h à 11h",
            "Immatriculation;Charge utile (t);Heure de début;Heure de fin;Durée de la pause;Coordonnées",
            "1 heure",
        ),
        (
            "Nº de pedido;Cliente;Latitud;Longitud;Fecha de entrega;Franja horaria;Peso (kg);Tiempo de descarga (min);Teléfono",
            "martes, 3 de marzo de 2026;entre las 9 y las 11",
            "Matrícula;Carga útil (t);Inicio del turno;Fin del turno;Descanso;Coordenadas",
            "1 hora",
        ),
        (
            "单号;门店;纬度;经度;配送日期;时间窗;重量公斤;卸货时间（分钟）;手机",
            "2026年3月3日;上午9点至11点",
            "车辆编号;核定载重(吨);上班时间;下班时间;休息时长;纬经度",
            "1小时",
        ),
        (
            "單號;門店;緯度;經度;配送日期;時間窗;重量kg;卸貨時間（分鐘）;手機",
            "2026年3月3日;9點到11點",
            "車輛編號;核定載重(噸);上班時間;下班時間;休息時長;緯經度",
            "1小時",
        ),
    ];
    for (order_header, when, fleet_header, rest) in days {
        let orders = format!("{order_header}\nA;Mill;52.1;5.1;{when};80;10;555\n");
        let fleet = format!("{fleet_header}\nv;2;07:00;16:00;{rest};52 5\n");
        let plan =
            read(&[fleet.as_bytes(), orders.as_bytes()], json!({})).unwrap_or_else(|fault| panic!("{when}: {fault}"));
        let (order, van) = (&plan["orders"][0], &plan["vehicles"][0]);
        assert_eq!(windows(order), "03T09:00 03T11:00", "{when}");
        assert_eq!(
            json!([
                order["id"],
                order["quantity"],
                order["delivery"]["service"],
                order["metadata"]["name"],
                order["metadata"]["phone"]
            ]),
            json!(["A", 80, 600, "Mill", "555"]),
            "{when}"
        );
        assert_eq!(
            json!([van["id"], van["capacity"], van["shift"]["end"], van["breaks"][0]["duration"]]),
            json!(["v", 2000, "2026-03-03T16:00:00+01:00", 3600]),
            "{when}"
        );
        assert_eq!(plan["warnings"].as_array().unwrap().len(), 1, "{}", plan["warnings"]);
    }
}

#[test]
fn windows_in_words() {
    for (expected, texts) in [
        (
            "03T00:00 03T12:00",
            "Morning|AM|Vormittags|'s ochtends|le matin|por la mañana|上午|avant midi|12点前|vor 12 Uhr",
        ),
        ("03T12:00 03T18:00", "in the afternoon|nachmittags|middag|Après-midi|tarde|下午"),
        ("03T14:30 04T00:00", "nach 14:30|vanaf 14.30|à partir de 14h30|después de las 14:30|下午2点半以后"),
        ("03T08:00 03T10:00", "von 8 bis 10|van 8 tot 10|entre 8h et 10h|de 8 a 10|between 8 and 10|8:00～10:00"),
        ("", "ganztägig|Hele dag|toute la journée|todo el día|全天"),
    ] {
        for text in texts.split('|') {
            assert_eq!(
                one_order("window", text, json!({})).map(|order| windows(&order)),
                Ok(expected.into()),
                "{text}"
            );
        }
    }
    let plan = sheets(&["id,lat,lon,window\nA,52.1,5.1,abends\n", "van,shift,lat,lon\nv,12-22,52,5\n"]).unwrap();
    assert_warned(&plan, &["row 2", "17:00 to 22:00"]);
}

#[test]
fn a_code_page_is_named_and_never_guessed() {
    for (encoding, id, orders) in [
        (encoding_rs::WINDOWS_1252, "Café", "id,lon lat\nCafé,121.6 38.9\n"),
        (encoding_rs::GBK, "甲", "编号,经纬度\n甲,121.6 38.9\n合计,\n"),
        (encoding_rs::BIG5, "甲", "編號,經緯度\n甲,121.6 38.9\n"),
    ] {
        let mut options = json!({"date": "2026-03-03", "vehicles": "1", "depot": "38.9,121.5"});
        let bytes = encoding.encode(orders).0;
        assert_refused(read(&[&bytes], options.clone()), &["/encoding", "a.csv, line", "windows-1252"]);
        options["encoding"] = json!(encoding.name());
        let plan = read(&[&bytes], options).unwrap();
        assert_eq!(plan["orders"], json!([{"id": id, "delivery": {"location": {"lat": 38.9, "lon": 121.6}}}]));
    }
}
