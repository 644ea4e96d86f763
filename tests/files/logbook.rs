//! Writes flight logs and geotagged photos as autopilots and cameras do, from a flight along a planned sortie.

use std::io::Cursor;

use exif::experimental::Writer;
use exif::{Field, In, Rational, Tag, Value};
use field_coverage::{LatLon, Sortie};

pub const UNIX_S: f64 = 1_780_000_000.0;

#[derive(Clone, Copy)]
pub struct Sample {
    pub time_s: f64,
    pub at: LatLon,
    pub height_m: f64,
    pub is_armed: bool,
    pub is_in_mission: bool,
    pub is_pumping: bool,
}

/// At 5 Hz until `broken_off_s`, when its pilot stops the pump and lands it where it is.
pub fn flown(sortie: &Sortie, broken_off_s: f64) -> Vec<Sample> {
    let sample = |time_s: f64| {
        let [from, to] = sortie
            .waypoints
            .array_windows()
            .find(|[_, to]| time_s < to.arrive_s)?;
        let share = ((time_s - from.depart_s) / (to.arrive_s - from.depart_s)).max(0.0);
        let between = |a: f64, b: f64| a + (b - a) * share;
        Some(Sample {
            time_s,
            at: LatLon::new(between(from.lat, to.lat), between(from.lon, to.lon)),
            height_m: between(from.alt_m, to.alt_m),
            is_armed: true,
            is_in_mission: true,
            is_pumping: from.flow_share > 0.0 && time_s >= from.depart_s - 0.2,
        })
    };
    let times_s = (0..).map(|step| sortie.start_s() + 0.2 * f64::from(step));
    let mut samples: Vec<_> = times_s
        .take_while(|&it| it <= broken_off_s)
        .map_while(sample)
        .collect();
    let last = *samples.last().unwrap();
    samples.extend((1..=10).map(|step| Sample {
        time_s: last.time_s + 0.2 * f64::from(step),
        height_m: 0.0,
        is_armed: step < 10,
        is_in_mission: false,
        is_pumping: false,
        ..last
    }));
    samples
}

fn e7(at: LatLon) -> Vec<u8> {
    [at.lat, at.lon]
        .map(|it| ((it * 1e7).round() as i32).to_le_bytes())
        .concat()
}

fn pulse_us(sample: &Sample) -> [u8; 2] {
    (if sample.is_pumping { 1800_u16 } else { 1000 }).to_le_bytes()
}

fn micros(time_s: f64) -> [u8; 8] {
    ((time_s * 1e6) as u64).to_le_bytes()
}

pub fn dataflash(samples: &[Sample]) -> Vec<u8> {
    let record = |kind: u8, parts: &[&[u8]]| [&[0xa3, 0x95, kind][..], &parts.concat()].concat();
    let padded = |text: &str, size: usize| format!("{text:\0<size$}").into_bytes();
    let formats = [
        (1, 12, "ARM", "QB", "ArmState"),
        (2, 12, "MODE", "QB", "ModeNum"),
        (3, 13, "RCOU", "QH", "C9"),
        (4, 23, "POS", "QLLf", "Lat,Lng,RelHomeAlt"),
    ];
    let formats = formats.map(|(kind, size, name, types, labels)| {
        record(
            128,
            &[
                &[kind, size],
                &padded(name, 4),
                &padded(types, 16),
                &padded(&format!("TimeUS,{labels}"), 64),
            ],
        )
    });
    let records = samples.iter().flat_map(|it| {
        let time = &micros(it.time_s);
        [
            record(1, &[time, &[it.is_armed.into()]]),
            record(2, &[time, &[if it.is_in_mission { 3 } else { 9 }]]),
            record(3, &[time, &pulse_us(it)]),
            record(4, &[time, &e7(it.at), &(it.height_m as f32).to_le_bytes()]),
        ]
    });
    formats.into_iter().chain(records).flatten().collect()
}

pub fn ulog(samples: &[Sample]) -> Vec<u8> {
    let message = |kind: u8, parts: &[&[u8]]| {
        [
            &(parts.concat().len() as u16).to_le_bytes()[..],
            &[kind],
            &parts.concat(),
        ]
        .concat()
    };
    let topics = [
        ("vehicle_status", "uint8_t arming_state;uint8_t nav_state;"),
        ("vehicle_command", "uint32_t command;float param1;"),
        (
            "vehicle_global_position",
            "double lat;double lon;float alt;",
        ),
    ];
    let mut bytes = [
        &b"ULog\x01\x12\x35\x01"[..],
        &[0; 8],
        &message(b'B', &[&[0; 40]]),
    ]
    .concat();
    bytes.extend(topics.iter().flat_map(|(name, fields)| {
        message(
            b'F',
            &[format!("{name}:uint64_t timestamp;{fields}").as_bytes()],
        )
    }));
    bytes.extend(
        topics
            .iter()
            .zip(0..)
            .flat_map(|((name, _), id)| message(b'A', &[&[0, id, 0], name.as_bytes()])),
    );
    for it in samples {
        let time = &micros(it.time_s + 1.0);
        let state = [
            1 + u8::from(it.is_armed),
            if it.is_in_mission { 3 } else { 18 },
        ];
        let flow = if it.is_pumping { 0.6_f32 } else { -1.0 };
        bytes.extend(message(b'D', &[&[0, 0], time, &state]));
        bytes.extend(message(
            b'D',
            &[&[1, 0], time, &187_u32.to_le_bytes(), &flow.to_le_bytes()],
        ));
        bytes.extend(message(
            b'D',
            &[
                &[2, 0],
                time,
                &it.at.lat.to_le_bytes(),
                &it.at.lon.to_le_bytes(),
                &(400.0 + it.height_m as f32).to_le_bytes(),
            ],
        ));
    }
    bytes
}

/// Of an ArduCopter, in MAVLink 2.
pub fn tlog(samples: &[Sample]) -> Vec<u8> {
    let frames = samples.iter().flat_map(|it| {
        let frame = |id: u8, extra: u8, parts: &[&[u8]]| {
            let body = [
                &[parts.concat().len() as u8, 0, 0, 0, 1, 1, id, 0, 0][..],
                &parts.concat(),
            ]
            .concat();
            let stamp = (((UNIX_S + it.time_s) * 1e6) as u64).to_be_bytes();
            [
                &stamp[..],
                &[0xfd],
                &body,
                &mavlink_core::calculate_crc(&body, extra).to_le_bytes(),
            ]
            .concat()
        };
        let [time_ms, height_mm] =
            [it.time_s, it.height_m].map(|it| ((it * 1e3).round() as i32).to_le_bytes());
        [
            frame(
                0,
                50,
                &[&[
                    if it.is_in_mission { 3 } else { 9 },
                    0,
                    0,
                    0,
                    2,
                    3,
                    u8::from(it.is_armed) << 7,
                ]],
            ),
            frame(36, 222, &[&[0; 21], &pulse_us(it)]),
            frame(33, 104, &[&time_ms, &e7(it.at), &[0; 4], &height_mm]),
        ]
    });
    frames.flatten().collect()
}

/// A JPEG with nothing in it but its geotag.
pub fn photo(at: LatLon) -> Vec<u8> {
    let field = |tag, value| Field {
        tag,
        ifd_num: In::PRIMARY,
        value,
    };
    let degrees = |value: f64| {
        let seconds = Rational::from(((value.abs().fract() * 3600.0 * 1e4).round() as u32, 10_000));
        Value::Rational(vec![(value.abs() as u32, 1).into(), (0, 1).into(), seconds])
    };
    let side = |value: f64, letters: [&str; 2]| {
        Value::Ascii(vec![letters[usize::from(value < 0.0)].into()])
    };
    let fields = [
        field(Tag::Make, Value::Ascii(vec!["test".into()])),
        field(Tag::GPSLatitude, degrees(at.lat)),
        field(Tag::GPSLatitudeRef, side(at.lat, ["N", "S"])),
        field(Tag::GPSLongitude, degrees(at.lon)),
        field(Tag::GPSLongitudeRef, side(at.lon, ["E", "W"])),
    ];
    let (mut writer, mut tiff) = (Writer::new(), Cursor::new(Vec::new()));
    fields.iter().for_each(|it| writer.push_field(it));
    writer.write(&mut tiff, false).unwrap();
    let tiff = tiff.into_inner();
    [
        &[0xff, 0xd8, 0xff, 0xe1][..],
        &(tiff.len() as u16 + 8).to_be_bytes(),
        b"Exif\0\0",
        &tiff,
        &[0xff, 0xd9],
    ]
    .concat()
}
