//! The `record` section: what the paperwork says of a job, and the wall clock that its times are given on.

use serde::{Deserialize, Serialize};
use time::{Date, Duration, Month, UtcDateTime};

use crate::Result;
use crate::error::refuse;

pub const DAY_S: f64 = 86_400.0;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct RecordKeys {
    /// The local time at which the mission clock reads 0: `07:30`, or `2026-05-12 07:30`.
    pub start: String,
    pub product: String,
    pub operator: String,
    pub client: String,
}

impl RecordKeys {
    pub(super) fn check(&self) -> Result<()> {
        if !self.start.trim().is_empty() && self.parsed_start().is_none() {
            refuse!(
                Settings,
                "record.start is {:?}; it must be like 07:30 or 2026-05-12 07:30",
                self.start
            );
        }
        Ok(())
    }

    /// A time of the mission clock on the wall clock. With no start, that reads 00:00 at the first take-off.
    pub fn wall_time(&self, clock_s: f64) -> String {
        let (date, start_s) = self.parsed_start().unwrap_or((None, 0.0));
        let time_s = (start_s + clock_s).round();
        let (days, rest_s) = ((time_s / DAY_S) as i64, (time_s % DAY_S) as u32);
        let time = format!(
            "{:02}:{:02}:{:02}",
            rest_s / 3600,
            rest_s / 60 % 60,
            rest_s % 60
        );
        match date.and_then(|it| it.checked_add(Duration::days(days))) {
            Some(date) => format!("{date} {time}"),
            None if days > 0 => format!("day {} {time}", days + 1),
            None => time,
        }
    }

    /// The date, if there is one, and the seconds since midnight.
    fn parsed_start(&self) -> Option<(Option<Date>, f64)> {
        let text = self.start.trim();
        let (date, time) = text.rsplit_once([' ', 'T']).unwrap_or(("", text));
        let numbers = |text: &str, separator| -> Option<Vec<u16>> {
            text.trim()
                .split(separator)
                .map(|it| it.parse().ok())
                .collect()
        };
        let time_s = match numbers(time, ':')?[..] {
            [hour @ ..24, minute @ ..60] | [hour @ ..24, minute @ ..60, 0] => {
                f64::from(hour * 60 + minute) * 60.0
            }
            _ => return None,
        };
        if date.is_empty() {
            return Some((None, time_s));
        }
        let [year @ 1970..3000, month @ ..13, day @ ..32] = numbers(date, '-')?[..] else {
            return None;
        };
        let month = Month::try_from(month as u8).ok()?;
        Some((
            Some(Date::from_calendar_date(year.into(), month, day as u8).ok()?),
            time_s,
        ))
    }
}

/// A flight log's time, in words.
pub fn utc_time(unix_s: f64) -> Option<String> {
    let time = UtcDateTime::from_unix_timestamp(unix_s.round() as i64).ok()?;
    let (hour, minute, second) = time.as_hms();
    Some(format!(
        "{} {hour:02}:{minute:02}:{second:02} UTC",
        time.date()
    ))
}

#[test]
fn the_mission_clock_runs_on_the_wall_clock_through_midnight() {
    let keys = |start: &str| RecordKeys {
        start: start.into(),
        ..RecordKeys::default()
    };
    assert_eq!(keys("").wall_time(3725.0), "01:02:05");
    assert_eq!(keys("7:30").wall_time(DAY_S + 60.0), "day 2 07:31:00");
    assert_eq!(
        keys("2026-12-31 23:50").wall_time(900.0),
        "2027-01-01 00:05:00"
    );
    assert!(
        ["25:00", "12/05/2026 07:00", "2026-02-30 07:00", "noon"]
            .iter()
            .all(|it| keys(it).check().is_err())
    );
    assert_eq!(utc_time(1e9).unwrap(), "2001-09-09 01:46:40 UTC");
}
